// F-N curves and acceptability lines, with their values under the pointer.
QRA.makeCurves = (container) => {
  const { element } = QRA;
  const { mostDeaths, decades: [lowest, highest], panels } = QRA.curves;
  const [LEFT, RIGHT, TOP, BOTTOM] = [62, 462, 10, 320];
  const xOf = (deaths) => LEFT + ((RIGHT - LEFT) * Math.log10(deaths)) / Math.log10(mostDeaths);
  const yOf = (frequency) => BOTTOM - ((BOTTOM - TOP) * (Math.log10(frequency) - lowest)) / (highest - lowest);
  const text = (words, attributes) => element("svg:text", { "text-anchor": "middle", ...attributes }, words);
  const look = ({ colour, dashes }) => ({
    fill: "none",
    stroke: colour ?? "#333",
    "stroke-width": colour ? 2.2 : 1.2,
    "stroke-dasharray": dashes.map((length) => 2.2 * length).join(" "),
  });
  const sample = (one) =>
    element("svg:svg", { class: "sample", viewBox: "0 0 30 8" }, element("svg:path", { d: "M0 4H30", ...look(one) }));
  const named = (one) => element("span", {}, sample(one), one.name);
  const valueOf = (one, deaths) => {
    if (one.frequency) return one.frequency[QRA.firstAtLeast(one.deaths, deaths)] ?? 0;
    return deaths < one.fromDeaths ? null : one.atOneDeath * deaths ** one.slope;
  };
  const outline = (one) => {
    if (!one.frequency) {
      const ends = [one.fromDeaths, Math.max(one.fromDeaths, mostDeaths)];
      return `M${ends.map((deaths) => `${xOf(deaths)} ${yOf(valueOf(one, deaths))}`).join("L")}`;
    }
    if (!one.deaths.length) return "";
    const steps = one.deaths.map((deaths, step) => `V${yOf(one.frequency[step])}H${xOf(deaths)}`);
    return `M${LEFT} ${yOf(one.frequency[0])}${steps.join("")}V${BOTTOM + 9}`;
  };

  for (const { title, curves, lines } of panels) {
    const [all, parts] = [[...curves, ...lines], []];
    for (let deaths = 1; deaths <= mostDeaths * 1.001; deaths *= 10) {
      parts.push(element("svg:path", { class: "grid", d: `M${xOf(deaths)} ${TOP}V${BOTTOM}` }));
      parts.push(text(QRA.fixed(deaths, 0), { x: xOf(deaths), y: BOTTOM + 16 }));
    }
    for (let decade = lowest; decade <= highest; decade++) {
      parts.push(element("svg:path", { class: "grid", d: `M${LEFT} ${yOf(10 ** decade)}H${RIGHT}` }));
      parts.push(text(QRA.scientific("1", decade), { x: LEFT - 6, y: yOf(10 ** decade) + 4, "text-anchor": "end" }));
    }
    const cursor = element("svg:g");
    const box = { x: LEFT, y: TOP, width: RIGHT - LEFT, height: BOTTOM - TOP };
    const chart = element(
      "svg:svg",
      { class: "chart", viewBox: "0 0 490 360", role: "img", "aria-label": title },
      ...parts,
      text(QRA.words.deathsAxis, { x: (LEFT + RIGHT) / 2, y: BOTTOM + 35 }),
      text(QRA.words.frequencyAxis, { transform: `translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)` }),
      // An inner svg clips what runs off the axes.
      element(
        "svg:svg",
        { ...box, viewBox: Object.values(box).join(" ") },
        ...all.map((one) => element("svg:path", { d: outline(one), ...look(one) })),
        cursor,
      ),
    );
    chart.addEventListener("pointermove", (event) => {
      const share = Math.max(0, Math.min(1, (QRA.inChart(chart, event).x - LEFT) / (RIGHT - LEFT)));
      const deaths = Math.round(Number((mostDeaths ** share).toPrecision(2)));
      const dots = all.filter((one) => valueOf(one, deaths));
      cursor.replaceChildren(
        element("svg:path", { class: "axis", d: `M${xOf(deaths)} ${TOP}V${BOTTOM}` }),
        ...dots.map((one) =>
          element("svg:circle", { cx: xOf(deaths), cy: yOf(valueOf(one, deaths)), r: 3.5, fill: look(one).stroke }),
        ),
      );
      const heading = element("b", {}, QRA.say("orMore", { deaths: QRA.fixed(deaths, 0) }));
      QRA.tip(event, heading, QRA.pairs(all.map((one) => [named(one), QRA.number(valueOf(one, deaths))])));
    });
    chart.addEventListener("pointerleave", (event) => {
      cursor.replaceChildren();
      QRA.tip(event);
    });
    container.append(element("div", {}, element("h4", {}, title), chart, element("p", { class: "key" }, ...all.map(named))));
  }
};
