// The map's layers, and finding what lies under the pointer.
QRA.makeMap = ({ hover, choose }) => {
  const data = QRA.map;
  const byId = (id) => document.getElementById(id);
  const shown = (layer) => byId(`layer-${layer}`)?.checked;
  const NEAR_PIXELS = 10;

  const decode = ({ counts, steps }) => {
    let [x, y, next] = [0, 0, 0];
    return counts.map((count) => Array.from({ length: count }, () => [(x += steps[next++]), (y += steps[next++])]));
  };
  const pathOf = (lines) => {
    const path = new Path2D();
    for (const line of lines) line.forEach(([x, y], index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
    return path;
  };
  const boundsOf = (points) =>
    points.reduce(
      (box, [x, y]) => [Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y)],
      [Infinity, Infinity, -Infinity, -Infinity],
    );

  const extent = [];
  for (const shape of data.people) shape.path = pathOf(decode(shape.paths));
  for (const { levels } of data.contours) {
    const rings = levels.map((level) => decode(level.paths));
    // Each level is filled up to the next, so that the people show through all alike.
    levels.forEach((level, index) => (level.path = pathOf([...rings[index], ...(rings[index + 1] ?? [])])));
    extent.push((rings[0] ?? []).flat());
  }
  for (const route of data.routes) {
    route.lines = decode(route.paths);
    route.ranks = route[data.routeScale.measure].map((value) => data.routeScale.edges.filter((edge) => value >= edge).length);
    route.byRank = data.routeScale.colours.map((_, rank) => pathOf(route.lines.filter((_, row) => route.ranks[row] === rank)));
    const inTunnel = (row) => route.tunnels.some(({ span }) => span[0] < route.endM[row] - 1 && route.startM[row] + 1 < span[1]);
    route.tubes = pathOf(route.lines.filter((_, row) => inTunnel(row)));
    extent.push(route.lines.flat());
  }
  for (const source of data.sources) {
    const rings = source.boundary ? decode(source.boundary) : [];
    source.fence = pathOf(rings);
    extent.push(source.points, rings.flat());
  }

  const stroke = (view, context, path, colour, pixels) => {
    Object.assign(context, { strokeStyle: colour, lineWidth: pixels / view.scale });
    context.stroke(path);
  };
  const mark = (context, [x, y], corners, radius, turn, fill, outline) => {
    context.beginPath();
    for (let corner = 0; corner < corners; corner++) {
      const angle = (2 * Math.PI * (corner + turn)) / corners;
      context.lineTo(x + radius * Math.sin(angle), y - radius * Math.cos(angle));
    }
    context.closePath();
    Object.assign(context, { fillStyle: fill, strokeStyle: outline, lineWidth: 1 });
    context.fill();
    context.stroke();
  };
  const visibleRoutes = () => data.routes.filter((_, index) => shown(`route-${index}`));

  const paintAreas = (view, context) => {
    context.globalAlpha = shown("base") ? 0.55 : 1;
    for (const shape of shown("people") ? data.people : []) {
      context.fillStyle = shape.colour;
      context.fill(shape.path);
    }
    for (const level of shown("contours") ? data.contours[byId("contours-of").value].levels : []) {
      Object.assign(context, { globalAlpha: 0.6, fillStyle: level.colour });
      context.fill(level.path, "evenodd");
      context.globalAlpha = 1;
      stroke(view, context, level.path, level.colour, 0.8);
    }
    context.globalAlpha = 1;
  };
  const paintLines = (view, context) => {
    const [routes, width] = [visibleRoutes(), (rank) => 2 + 0.7 * rank];
    for (const route of routes) stroke(view, context, route.tubes, "#00000055", 15);
    for (const route of routes) route.byRank.forEach((path, rank) => stroke(view, context, path, "#10202e", width(rank) + 1.4));
    data.routeScale?.colours.forEach((colour, rank) => {
      for (const route of routes) stroke(view, context, route.byRank[rank], colour, width(rank));
    });
    context.setLineDash([8, 4, 1, 4].map((pixels) => pixels / view.scale));
    for (const source of shown("sources") ? data.sources : []) stroke(view, context, source.fence, "black", 1.6);
  };
  const paintPoints = (view, context) => {
    for (const at of shown("people") ? data.targets : []) mark(context, view.toPixel(at), 4, 3.5, 0.5, "#2b3440", "white");
    for (const source of shown("sources") ? data.sources : []) {
      for (const at of source.points) mark(context, view.toPixel(at), 12, source.points.length > 20 ? 3 : 5, 0, "black", "white");
    }
    const receptors = shown("receptors") ? data.receptors : [];
    for (const { at } of receptors) mark(context, view.toPixel(at), 3, receptors.length > 30 ? 4 : 7, 0, "white", "black");
    // A label takes the first of its places where it covers no other, or is left out.
    const taken = [];
    const label = (text, places, weight, rise) => {
      context.font = `${weight} 12px system-ui, sans-serif`;
      const width = context.measureText(text).width;
      const boxes = places.map((at) => view.toPixel(at)).flatMap(([x, y]) => [[x + 10, y - rise], [x - 10 - width, y - rise]]);
      const isFree = ([x, y]) =>
        x > 0 && x + width < view.width && !taken.some((box) => x < box[1] && box[0] < x + width && Math.abs(y - box[2]) < 14);
      const [left, middle] = boxes.find(isFree) ?? [];
      if (left === undefined) return;
      taken.push([left - 16, left + width + 16, middle]);
      Object.assign(context, { strokeStyle: "white", lineWidth: 3, fillStyle: "#1c232b" });
      context.strokeText(text, left, middle + 4);
      context.fillText(text, left, middle + 4);
    };
    for (const { name, at } of receptors.length > 200 ? [] : receptors) label(name, [at], 400, 0);
    for (const { name, lines } of visibleRoutes()) {
      label(name, [0.5, 0.35, 0.65, 0.2, 0.8].map((share) => lines[Math.floor(share * lines.length)][0]), 700, 12);
    }
    for (const { name, points } of shown("sources") ? data.sources : []) label(name, points.slice(0, 9), 700, 12);
  };
  const showScale = (view) => {
    const { northing, unitsPerRadian, radiusM } = data.plane;
    const metresPerPixel = radiusM / Math.cosh(northing - view.y / unitsPerRadian) / unitsPerRadian / view.scale;
    const metres = QRA.roundStep(130 * metresPerPixel);
    byId("scale").style.width = `${metres / metresPerPixel}px`;
    byId("scale").textContent = metres >= 1000 ? `${QRA.number(metres / 1000)} km` : `${QRA.number(metres)} m`;
  };

  // The marks have a canvas of their own, so that hovering does not paint the whole map again.
  const marks = { chosen: null, hovered: null };
  const paintMarks = (view) => {
    const context = view.context(byId("map-marks"));
    for (const [thing, pixels] of [[marks.chosen, 4], [marks.hovered, 2]]) {
      if (!thing) continue;
      const lines = thing.route ? thing.route.lines.slice(thing.first, thing.last + 1) : [[thing.at, thing.at]];
      const path = pathOf(lines.map((line) => [...line, line.at(-1).map((value) => value + 0.01)]));
      view.inPlane(context, () => {
        stroke(view, context, path, "black", 14 + pixels);
        stroke(view, context, path, "white", 14);
        context.globalCompositeOperation = "destination-out";
        stroke(view, context, path, "black", 10);
      });
    }
  };
  const paint = (view) => {
    const context = view.context();
    const failed = () => (byId("base-message").textContent = QRA.words.noBaseMap);
    if (shown("base")) QRA.baseMap(view, context, byId("base-address").value, failed);
    view.inPlane(context, () => {
      paintAreas(view, context);
      paintLines(view, context);
    });
    paintPoints(view, context);
    paintMarks(view);
    showScale(view);
  };

  const distanceToEdge = ([x, y], [ax, ay], [bx, by]) => {
    const share = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
    const along = Math.max(0, Math.min(1, share));
    return Math.hypot(x - ax - along * (bx - ax), y - ay - along * (by - ay));
  };
  const thingAt = (pixel) => {
    const point = view.toPlane(pixel);
    let [nearest, found] = [NEAR_PIXELS / view.scale, null];
    const offer = (distance, thing) => {
      if (distance < nearest) [nearest, found] = [distance, thing()];
    };
    // A symbol wins over the line under it.
    const toSymbol = (at) => distanceToEdge(point, at, at) - 4 / view.scale;
    for (const { name, at } of shown("receptors") ? data.receptors : []) offer(toSymbol(at), () => ({ receptor: name, at }));
    for (const { name, points } of shown("sources") ? data.sources : []) {
      for (const at of points) offer(toSymbol(at), () => ({ name, at }));
    }
    // Where routes share a road, the one in the profile wins.
    const current = data.routes[byId("profile-of")?.value];
    for (const route of visibleRoutes()) {
      const handicap = route === current ? 0 : 0.5 / view.scale;
      route.lines.forEach((line, row) => {
        for (let end = 1; end < line.length; end++) {
          offer(distanceToEdge(point, line[end - 1], line[end]) + handicap, () => ({ route, first: row, last: row }));
        }
      });
    }
    return found;
  };

  const view = new QRA.View(byId("map-canvas"), boundsOf(extent.flat()), {
    paint,
    hover: (event, pixel) => {
      const thing = pixel && thingAt(pixel);
      view.canvas.style.cursor = thing ? "pointer" : "";
      hover(event, thing);
    },
    click: (pixel) => choose(thingAt(pixel)),
  });
  byId("zoom-in").addEventListener("click", () => view.zoom(2));
  byId("zoom-out").addEventListener("click", () => view.zoom(0.5));
  byId("zoom-all").addEventListener("click", () => view.fit(view.bounds));
  byId("layers").addEventListener("change", () => {
    byId("base-message").textContent = "";
    byId("base-more").hidden = !shown("base");
    byId("base-credit").hidden = !shown("base") || byId("base-address").value !== byId("base-address").defaultValue;
    view.draw();
  });

  // The contours follow the route of the profile, until the reader chooses others.
  byId("profile-of")?.addEventListener("change", ({ target }) => {
    byId("contours-of").value = data.contours.findIndex(({ name }) => name === data.routes[target.value].name);
    view.draw();
  });

  return {
    view,
    show(kind, thing) {
      marks[kind] = thing;
      paintMarks(view);
    },
    // Pan to a stretch that is out of sight.
    reveal({ route, first, last }) {
      const middle = route.lines[(first + last) >> 1][0];
      const [left, top] = view.toPixel(middle);
      if (left < 0 || top < 0 || left > view.width || top > view.height) view.pan(view.width / 2 - left, view.height / 2 - top);
    },
  };
};
