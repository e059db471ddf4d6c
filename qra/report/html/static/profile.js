// The risk along one route. Pointing at it marks the place on the map; a click or a drag chooses a stretch.
QRA.makeProfile = ({ hover, choose }) => {
  const { element } = QRA;
  const [chart, menu] = ["profile", "profile-of"].map((id) => document.getElementById(id));
  const [LEFT, RIGHT, TOP, BOTTOM] = [64, 985, 18, 132];
  const { measure, colours } = QRA.map.routeScale;
  const route = () => QRA.map.routes[menu.value];
  const xOf = (metres) => LEFT + ((RIGHT - LEFT) * metres) / route().endM.at(-1);
  const marks = {
    chosen: element("svg:rect", { class: "chosen", y: TOP, height: BOTTOM - TOP }),
    hovered: element("svg:rect", { class: "hovered", y: TOP, height: BOTTOM - TOP }),
  };
  const text = (words, x, y, anchor) => element("svg:text", { x, y, "text-anchor": anchor }, words);
  const span = (start, end, attributes) =>
    element("svg:rect", { x: xOf(start), width: Math.max(1, xOf(end) - xOf(start)), ...attributes });

  const draw = () => {
    const { startM, endM, ranks, tunnels, worst, [measure]: values } = route();
    const highest = values.reduce((one, other) => Math.max(one, other)) || 1e-6;
    const yOf = (value) => BOTTOM - ((BOTTOM - TOP) * value) / highest;
    const parts = [];
    const step = QRA.roundStep(highest / 1.6);
    for (let value = 0; value <= highest; value += step) {
      parts.push(element("svg:path", { class: "grid", d: `M${LEFT} ${yOf(value)}H${RIGHT}` }));
      parts.push(text(QRA.number(value), LEFT - 6, yOf(value) + 4, "end"));
    }
    const stepM = QRA.roundStep(endM.at(-1) / 6);
    for (let metres = 0; metres <= endM.at(-1); metres += stepM) {
      parts.push(element("svg:path", { class: "axis", d: `M${xOf(metres)} ${BOTTOM}v4` }));
      parts.push(text(QRA.number(metres / 1000), xOf(metres), BOTTOM + 17, "middle"));
    }
    for (const { name, span: [start, end] } of tunnels) {
      parts.push(span(start, end, { y: TOP, height: BOTTOM - TOP, fill: "#0002" }));
      parts.push(text(name, xOf((start + end) / 2), TOP + 12, "middle"));
    }
    const bar = (row) => `M${xOf(startM[row])} ${BOTTOM}V${yOf(values[row])}H${xOf(endM[row])}V${BOTTOM}`;
    colours.forEach((fill, rank) => {
      parts.push(element("svg:path", { fill, d: values.map((_, row) => (ranks[row] === rank ? bar(row) : "")).join("") }));
    });
    const skyline = values.map((value, row) => {
      const joined = row && startM[row] - endM[row - 1] < 1;
      return `${joined ? "L" : "M"}${xOf(startM[row])} ${yOf(value)}H${xOf(endM[row])}`;
    });
    parts.push(element("svg:path", { class: "skyline", d: skyline.join("") }));
    if (worst) {
      const spans = worst[0] < worst[1] ? [worst] : [[worst[0], endM.at(-1)], [0, worst[1]]]; // round a loop
      for (const [start, end] of spans) parts.push(span(start, end, { y: TOP - 5, height: 3, fill: "#1c232b" }));
      const middle = xOf((spans[0][0] + spans[0][1]) / 2);
      parts.push(text(QRA.words.worst, Math.max(LEFT + 60, Math.min(RIGHT - 85, middle)), TOP - 8, "middle"));
    }
    parts.push(text(QRA.words.chainage, (LEFT + RIGHT) / 2, BOTTOM + 33, "middle"));
    for (const mark of Object.values(marks)) mark.setAttribute("width", 0);
    chart.replaceChildren(...parts, ...Object.values(marks));
  };

  const rowAt = (event) => {
    const { endM } = route();
    const metres = ((QRA.inChart(chart, event).x - LEFT) / (RIGHT - LEFT)) * endM.at(-1);
    return Math.min(endM.length - 1, QRA.firstAtLeast(endM, metres));
  };
  let anchor = null;
  const stretchTo = (event) => {
    const rows = [anchor ?? rowAt(event), rowAt(event)];
    return { route: route(), first: Math.min(...rows), last: Math.max(...rows) };
  };
  chart.addEventListener("pointerdown", (event) => {
    chart.setPointerCapture(event.pointerId);
    anchor = rowAt(event);
  });
  chart.addEventListener("pointermove", (event) => hover(event, stretchTo(event)));
  chart.addEventListener("pointerup", (event) => {
    choose(stretchTo(event));
    anchor = null;
  });
  chart.addEventListener("pointercancel", () => (anchor = null));
  chart.addEventListener("pointerleave", (event) => hover(event, null));
  menu.addEventListener("change", draw);
  draw();

  return {
    show(kind, thing) {
      if (kind === "chosen" && thing?.route && thing.route !== route()) {
        menu.value = QRA.map.routes.indexOf(thing.route);
        menu.dispatchEvent(new Event("change"));
      }
      if (thing?.route !== route()) return marks[kind].setAttribute("width", 0);
      const [left, right] = [xOf(route().startM[thing.first]), xOf(route().endM[thing.last])];
      marks[kind].setAttribute("x", left);
      marks[kind].setAttribute("width", Math.max(1.5, right - left));
    },
  };
};
