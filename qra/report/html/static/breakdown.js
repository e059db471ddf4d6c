// The accidents behind a figure. The data come from html/breakdown.py and breakdown_data.py.
QRA.explain = (() => {
  const LEADING = 10;
  const ROUNDING = 1e-3; // of a total: the page keeps deaths to 0.022 %
  const TOUCH_M = 0.6; // a piece that a stretch overlaps by less than this is left out

  const make = (tag, text = "", className = "") => {
    const made = document.createElement(tag);
    made.textContent = text;
    if (className) made.className = className;
    return made;
  };
  const local = (value, options) => value.toLocaleString(document.documentElement.lang || "en", options);
  const fill = (text, values) => text.replace(/\{(\w+)\}/g, (_, field) => values[field]);
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const toBytes = (text) => new DataView(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);

  const decode = ([top, text]) => {
    const bytes = toBytes(text);
    if (top !== null) {
      const [codes, decades] = QRA.trace.scale;
      return Float64Array.from({ length: bytes.byteLength / 2 }, (_, rank) => {
        const code = bytes.getUint16(2 * rank, true);
        return code && top * 10 ** (decades * (code / codes - 1));
      });
    }
    const runs = bytes.byteLength / 6;
    return Array.from({ length: runs }, (_, rank) =>
      Array(bytes.getUint16(4 * runs + 2 * rank, true)).fill(bytes.getFloat32(4 * rank, true)),
    ).flat();
  };

  const unpacked = new WeakMap();
  const unpack = (pieces) => {
    if (!unpacked.has(pieces)) {
      const bytes = toBytes(pieces.endsCm);
      const spans = Array.from({ length: bytes.byteLength / 8 }, (_, rank) =>
        [0, 4].map((offset) => bytes.getUint32(8 * rank + offset, true) / 100),
      );
      unpacked.set(pieces, { spans, columns: pieces.columns.map(decode) });
    }
    return unpacked.get(pieces);
  };

  // On a loop, a stretch may pass the route's end, and then ends before it starts.
  const piecesIn = (spans, startM, endM) => {
    const within = (fromM, toM) =>
      spans.flatMap(([first, last], rank) =>
        Math.min(last, toM) - Math.max(first, fromM) >= Math.min(TOUCH_M, (last - first) / 2) ? [rank] : [],
      );
    const found = endM < startM ? [...within(startM, Infinity), ...within(0, endM)] : within(startM, endM);
    if (found.length) return [...new Set(found)];
    const away = spans.map(([first, last]) => Math.max(first - startM, startM - last));
    return [away.reduce((best, value, rank) => (value < away[best] ? rank : best), 0)];
  };

  // As `mean_factors` in analysis/breakdown/contributions.py: each mean is the ratio of two successive sums.
  const meanRows = (pieces, columns, chosen) => {
    const times = (amounts, column) => amounts.map((value, rank) => value * columns[column][chosen[rank]]);
    const rows = [];
    for (const contribution of pieces.strands) {
      const length = chosen.map((rank) => columns[contribution.length][rank]);
      const traffic = contribution.vehicles === null ? length : times(length, contribution.vehicles);
      const events = times(traffic, contribution.rate);
      const vehicles = contribution.vehicles === null ? [] : [sum(traffic) / sum(length)];
      const exposure = [...vehicles, sum(length), sum(events) / sum(traffic)];
      for (const period of contribution.periods) {
        const during = times(events, period.share);
        const outcomes = times(during, period.path);
        const [path, share] = [sum(outcomes) / sum(during), sum(during) / sum(events)];
        for (const [weather, chance, deaths] of period.weathers) {
          const killed = sum(times(outcomes, deaths));
          const factors = [...exposure, path, share * chance, killed / sum(outcomes)];
          if (killed > 0) rows.push([contribution.accident, contribution.words, weather, ...factors, killed * chance]);
        }
      }
    }
    return rows.sort((first, second) => second.at(-1) - first.at(-1));
  };

  const stretchTable = (table, startM, endM) => {
    const { words } = QRA.trace;
    if (!table.pieces) return { ...table, note: words.whole };
    const { spans, columns } = unpack(table.pieces);
    const chosen = piecesIn(spans, startM, endM);
    const [firstM, lastM] = [spans[chosen[0]][0], spans[chosen.at(-1)][1]];
    const isAsAsked = Math.max(Math.abs(firstM - startM), Math.abs(lastM - endM)) <= TOUCH_M;
    const km = (metres) => local(metres / 1000, { minimumFractionDigits: 3, maximumFractionDigits: 3 });
    return {
      headers: table.headers,
      rows: meanRows(table.pieces, columns, chosen),
      others: [0, 0],
      total: sum(chosen.map((rank) => columns[table.pieces.figure][rank])),
      note: fill(isAsAsked ? words.span : words.snapped, { start: km(firstM), end: km(lastM) }),
    };
  };

  const draw = (holder, table, most) => {
    const { labels, words } = QRA.trace;
    const { rows, others, total } = table;
    holder.replaceChildren(...(table.note ? [make("p", table.note, "note")] : []));
    if (!total && !rows.length) return holder.append(make("p", words.harmless));
    const grid = make("table", "", "trace");
    const line = (section, tag, text, numbers) => {
      const made = section.insertRow();
      made.append(make(tag, text), ...numbers.map((value) => make(tag, value, "n")));
      return made;
    };
    line(grid.createTHead(), "th", words.accident, [...table.headers.map((rank) => labels[rank]), words.share]);
    const body = grid.createTBody();
    const percent = { style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 };
    const ends = (value) => [QRA.number(value), local(value / total, percent)];
    const paths = [];
    for (const [accident, path, weather, ...numbers] of rows.slice(0, most)) {
      if (!paths.includes(path)) paths.push(path);
      const text = `${labels[accident]} (${labels[weather]}) [${paths.indexOf(path) + 1}]`;
      // Beyond six digits is the noise of single precision.
      const factors = numbers.slice(0, -1).map((value) => QRA.number(Number(value.toPrecision(6))));
      line(body, "td", text, [...factors, ...ends(numbers.at(-1))]);
    }
    const close = (text, value) =>
      line(body, "td", text, [...table.headers.slice(1).map(() => ""), ...ends(value)]);
    const products = rows.map((row) => row.at(-1));
    const count = products.slice(most).length + others[0];
    const rest = count > 1 ? fill(words.others, { count: local(count) }) : words.last;
    if (count) close(rest, sum(products.slice(most)) + others[1]);
    const remainder = total - sum(products) - others[1];
    if (Math.abs(remainder) > ROUNDING * total) close(words.remainder, remainder);
    close(words.total, total).style.fontWeight = 600;

    const [scroll, legend] = [make("div", "", "scroll"), make("p", "", "note")];
    scroll.append(grid);
    legend.append(...paths.flatMap((path, rank) => [make("span", `[${rank + 1}] ${labels[path]}`), make("br")]));
    holder.append(scroll, legend);
    if (rows.length > most) {
      const button = make("button", words.more);
      button.addEventListener("click", () => draw(holder, table, 5 * most));
      holder.append(button);
    }
  };

  return (container, { name = null, startM = null, endM = null, receptor = null } = {}) => {
    const { tables, receptors, hasPeople, words } = QRA.trace;
    const held = tables.filter((table) => table.receptor === receptor);
    const chosen = held.filter((table) => name === null || table.name === name);
    container.replaceChildren();
    for (const table of chosen) {
      const holder = make("div");
      if (receptor !== null || name === null) container.append(make("h4", table.heading));
      container.append(holder);
      const isStretch = receptor === null && (startM !== null || endM !== null);
      draw(holder, isStretch ? stretchTable(table, startM ?? 0, endM ?? Infinity) : table, LEADING);
    }
    const note = (text) => container.append(make("p", text, "note"));
    if (chosen.length) note(words.means);
    if (receptor === null) return void (chosen.length || note(hasPeople ? words.missing : words.noPeople));
    const holdsAll = held.length === receptors.find(([own]) => own === receptor)?.[1];
    if (!holdsAll && (name === null || !chosen.length)) note(words.missing);
    else if (!chosen.length) note(words.harmless);
  };
})();
