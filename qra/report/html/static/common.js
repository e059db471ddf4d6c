"use strict";
// Helpers for the other scripts. Text reaches the page as text nodes only, so that a name stays a name.
const QRA = (window.QRA = JSON.parse(document.getElementById("qra-data").textContent));

QRA.fixed = (value, digits) =>
  value.toLocaleString(QRA.language, { minimumFractionDigits: digits, maximumFractionDigits: digits });

QRA.scientific = (mantissa, exponent) => {
  if (QRA.language !== "fr") return `${mantissa}e${exponent}`;
  const raised = [...String(exponent)].map((one) => (one === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[one])).join("");
  return `${mantissa === "1" ? "" : mantissa.replace(".", ",") + "·"}10${raised}`;
};

// As `number` in numbers.py.
QRA.number = (value) => {
  if (value === null || value === undefined) return "–";
  if (value && Math.abs(value) < 0.01) {
    const [mantissa, exponent] = value.toExponential(2).split("e");
    return QRA.scientific(mantissa, Number(exponent));
  }
  if (Math.abs(value) >= 999.5) return QRA.fixed(value, 0);
  return value.toLocaleString(QRA.language, { maximumSignificantDigits: 3 });
};

QRA.say = (key, values) => QRA.words[key].replace(/\{(\w+)\}/g, (_, field) => values[field]);

QRA.element = (tag, attributes = {}, ...children) => {
  const made = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
};

// The index of the first of these rising numbers that is at least `value`.
QRA.firstAtLeast = (numbers, value) => {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
};

// The largest of 1, 2 and 5 times a power of ten that is at most `value`.
QRA.roundStep = (value) => {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
};

// Where a pointer is, in the units of a chart's viewBox.
QRA.inChart = (chart, event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());

QRA.tip = (event, ...content) => {
  const tip = document.getElementById("tip");
  tip.hidden = !content.length;
  if (tip.hidden) return;
  tip.replaceChildren(...content);
  const fits = event.clientX + 16 + tip.offsetWidth < document.documentElement.clientWidth;
  tip.style.left = `${fits ? event.clientX + 16 : Math.max(0, event.clientX - 16 - tip.offsetWidth)}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 12, innerHeight - tip.offsetHeight))}px`;
};

QRA.pairs = (rows) =>
  QRA.element(
    "table",
    { class: "pairs" },
    ...rows.map(([label, value]) =>
      QRA.element("tr", {}, QRA.element("td", {}, label), QRA.element("td", { class: "n" }, value)),
    ),
  );
