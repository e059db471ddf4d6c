// Links the map, the profile and the panel of figures.
(() => {
  const { element } = QRA;
  const byId = (id) => document.getElementById(id);
  document.documentElement.classList.add("live");

  const spanOf = ({ route, first, last }) => ({ name: route.name, startM: route.startM[first], endM: route.endM[last] });
  const titleOf = (thing) => {
    if (!thing.route) return thing.receptor ?? thing.name;
    const { name, startM, endM } = spanOf(thing);
    return QRA.say("stretch", { name, start: QRA.fixed(startM / 1000, 2), end: QRA.fixed(endM / 1000, 2) });
  };
  const figuresOf = ({ route, first, last }) => {
    if (!route) return [];
    const rows = Array.from({ length: last - first + 1 }, (_, rank) => first + rank);
    const overLength = (value) => rows.reduce((sum, row) => sum + value(row) * (route.endM[row] - route.startM[row]), 0);
    const mean = (values) => overLength((row) => values[row]) / overLength(() => 1);
    const figures = { deaths: mean, frequency: mean, mostDeaths: (values) => Math.max(...values.slice(first, last + 1)) };
    const known = Object.entries(figures).filter(([key]) => route[key]);
    return [QRA.pairs(known.map(([key, over]) => [QRA.words[key], QRA.number(over(route[key]))]))];
  };

  const views = [];
  const hover = (event, thing) => {
    for (const view of views) view.show("hovered", thing);
    QRA.tip(event, ...(thing ? [element("b", {}, titleOf(thing)), ...figuresOf(thing)] : []));
  };
  const choose = (thing) => {
    if (!thing) return;
    for (const view of views) view.show("chosen", thing.route || thing.at ? thing : null);
    const accidents = element("div");
    byId("chosen").replaceChildren(element("h3", {}, titleOf(thing)), ...figuresOf(thing), accidents);
    QRA.explain(accidents, thing.route ? spanOf(thing) : { name: thing.name, receptor: thing.receptor });
  };

  const map = (QRA.shownMap = QRA.makeMap({ hover, choose }));
  views.push(map);
  if (QRA.map.routes.length) {
    const chooseAndReveal = (thing) => {
      map.reveal(thing);
      choose(thing);
    };
    views.push(QRA.makeProfile({ hover, choose: chooseAndReveal }));
  }
  if (QRA.curves) QRA.makeCurves(byId("curves"));
  // The same choices without a pointer.
  byId("explain-what").addEventListener("change", ({ target: { value } }) => {
    const [kind, index] = value.split(" ");
    const one = QRA.map[kind]?.[index];
    if (one) choose(kind === "receptors" ? { receptor: one.name, at: one.at } : { name: one.name });
  });
  document.querySelectorAll("h2").forEach((heading, rank) => {
    heading.id ||= `chapter-${rank + 1}`;
    byId("contents").append(element("a", { href: `#${heading.id}` }, heading.textContent));
  });
})();
