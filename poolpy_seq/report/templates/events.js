// The event table. Names reach the page only as text nodes, never as markup.
const PAGE = 20;
const MOST_POOLS_IN_ROW = { event: 32, feature: 64 };
const byId = (id) => document.getElementById(id);

async function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const data = await unpack(byId("event-data").textContent);
const codes = new Map(data.codes);
const allRows = data.event.map((_, row) => row);
const collator = new Intl.Collator("en", { numeric: true });
const isTable = data.noun === "feature";

const assignments = allRows.map(() => []);
data.assignments.row.forEach((row, at) => {
  assignments[row].push(Object.fromEntries(Object.entries(data.assignments).map(([key, values]) => [key, values[at]])));
});

const number = (value) => (value === null ? "–" : value.toLocaleString("en"));
const probability = (value) => (value === null ? "–" : value > 0.99 ? ">0.99" : value < 0.01 ? "<0.01" : (Math.floor(value * 100 + 1e-6) / 100).toFixed(2));
const called = (row) => assignments[row].filter((one) => one.called).map((one) => one.sample);
const candidates = (row) => [...new Set([...assignments[row].map((one) => one.sample), ...data.candidates[row]])];
const flag = (one) => (one?.flag ? "possible template carry-over" : "");
const flagOf = (row) => flag(assignments[row].find((one) => one.flag));
const folds = (row) => data.folds.slice(row * data.pools.length, (row + 1) * data.pools.length);
const change = (fold) => (fold === null ? 0 : Math.log2(Math.max(fold, data.minFold)));
const highest = (row) => Math.max(0, ...folds(row));
const holds = (samples, pool) => samples.some((sample) => codes.get(sample)?.includes(pool));

// The fold change of the pool that moved furthest in the direction that was decoded.
function extreme(row) {
  const size = { gain: (fold) => fold, loss: (fold) => -fold, both: (fold) => Math.abs(change(fold)) }[data.direction];
  return folds(row).reduce((best, fold) => (fold !== null && (best === null || size(fold) > size(best)) ? fold : best), null);
}

function samplesCell(row) {
  const others = candidates(row).filter((sample) => !called(row).includes(sample));
  const cell = make("span", {});
  if (called(row).length) cell.append(make("strong", {}, called(row).join(" + ")), " ");
  if (others.length) cell.append(make("span", { className: "muted" }, `possibly ${others.slice(0, 4).join(", ")}${others.length > 4 ? ", …" : ""}`));
  if (flagOf(row)) cell.append(make("small", { className: "flagged" }, flagOf(row)));
  return cell;
}

function shade(row, fold) {
  const opacity = Math.abs(change(fold)) / Math.max(0.5, ...folds(row).map((one) => Math.abs(change(one))));
  return `background-color: rgb(${fold > 1 ? "19 111 132" : "196 96 31"} / ${opacity})`;
}

// Bars for a peak's enrichment, and a strip of a heat map for a feature's change.
function poolsCell(row) {
  const cells = folds(row).map((fold, pool) =>
    make("i", {
      className: `${holds(called(row), pool) ? "in" : ""} ${fold === null ? "missing" : ""}`,
      style: isTable ? shade(row, fold) : `height: ${(100 * fold) / highest(row)}%`,
      title: `${data.pools[pool]}: ${fold === null ? "not measured" : number(fold)}`,
    }),
  );
  return make("span", { className: isTable ? "heat" : "spark" }, ...cells);
}

const position = (row) => (data.summit ?? data.start)[row];
const columns = [
  { title: isTable ? "Feature" : "Event", key: (row) => data.event[row], cell: (row) => make("button", { type: "button", title: data.event[row] }, data.event[row]) },
  data.batch && { title: "Batch", key: (row) => data.batch[row], cell: (row) => data.batch[row] },
  data.chrom && { title: isTable ? "Start" : "Summit", key: (row) => `${data.chrom[row]}:${position(row)}`, cell: (row) => `${data.chrom[row]}:${number(position(row))}` },
  data.genes.some(Boolean) && { title: isTable ? "Name" : "Genes", key: (row) => data.genes[row], cell: (row) => make("i", {}, data.genes[row]) },
  { title: "Status", key: (row) => data.status[row], cell: (row) => make("span", { className: `status ${data.status[row]}` }, data.status[row]) },
  { title: "Samples", key: (row) => candidates(row).join(), cell: samplesCell },
  data.probability.some((value) => value !== null) && { title: "Probability", isNumber: true, key: (row) => data.probability[row], cell: (row) => probability(data.probability[row]) },
  { title: { gain: "Highest fold", loss: "Lowest fold", both: "Largest change" }[data.direction], isNumber: true, key: extreme, cell: (row) => number(extreme(row)) },
  data.pools.length <= MOST_POOLS_IN_ROW[data.noun] && { title: "Pools", cell: poolsCell },
].filter(Boolean);

function table(className, titles, lines) {
  const line = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  return make("table", { className: `compact ${className}` }, line("th", titles), ...lines.map((cells) => line("td", cells)));
}

function sampleTable(row) {
  const summit = (value) => (data.summit ? [value] : []);
  const lines = assignments[row].map((one) => [
    one.sample,
    probability(one.probability),
    number(one.strength),
    ...summit(number(one.summit ?? null)),
    [one.called ? "yes" : "no", flag(one)].filter(Boolean).join(", "),
  ]);
  return lines.length ? table("assignments", ["Sample", "Probability", "Strength", ...summit("Summit"), "Called"], lines) : "";
}

function poolTable(row) {
  const samples = [...new Set([...candidates(row), ...data.runner_up[row]])].filter((name) => codes.has(name)).slice(0, 6);
  const lines = folds(row).flatMap((fold, pool) => {
    if (fold === null) return [];
    const style = isTable ? `width: 2rem; ${shade(row, fold)}` : `width: ${(9 * fold) / highest(row)}rem`;
    const bar = make("span", { className: holds(called(row), pool) ? "bar in" : "bar", style });
    return [[data.pools[pool], number(fold), bar, ...samples.map((sample) => (holds([sample], pool) ? "1" : "0"))]];
  });
  return make("div", { className: "scroll" }, table("pools", ["Pool", "Fold", "", ...samples], lines));
}

function detail(row) {
  const facts = [
    data.chrom && `It spans ${data.chrom[row]}:${number(data.start[row])}–${number(data.end[row])}.`,
    data.runner_up[row].length && `The next best explanation is ${data.runner_up[row].join(" + ")}, with probability ${probability(data.runner_up_probability[row])}.`,
  ];
  const summary = make("div", {}, make("p", {}, facts.filter(Boolean).join(" ")), sampleTable(row));
  const parts = [summary];
  if (row in data.plots) {
    const src = `data:image/svg+xml,${encodeURIComponent(data.plots[row])}`;
    parts.unshift(make("figure", {}, make("img", { src, alt: `The pools' tracks at ${data.event[row]}` })));
    summary.append(poolTable(row));
  } else parts.push(poolTable(row));
  return make("tr", { className: "detail" }, make("td", { colSpan: columns.length }, make("div", { className: "beside" }, ...parts)));
}

function eventLine(row) {
  const cells = columns.map((column) => make("td", { className: column.isNumber ? "number" : "" }, column.cell(row)));
  const line = make("tr", { className: "event" }, ...cells);
  line.onclick = () => (line.classList.toggle("open") ? line.after(detail(row)) : line.nextSibling.remove());
  return line;
}

const texts = allRows.map((row) =>
  [data.event[row], data.chrom?.[row], data.status[row], ...candidates(row), flagOf(row), data.genes[row]].join("\n").toLowerCase(),
);

// A word is looked for in the row's text. `contig:position` and `contig:start-end` also match by place.
function matcher(word) {
  const inText = (row) => texts[row].includes(word);
  const place = data.chrom && word.replaceAll(",", "").match(/^(.+):(\d+)(?:[-–](\d+))?$/);
  if (!place) return inText;
  const [first, last] = [Number(place[2]), Number(place[3] ?? place[2])];
  return (row) => inText(row) || (data.end[row] > first && data.start[row] <= last && data.chrom[row].toLowerCase() === place[1]);
}

let ordered = allRows;
let matching = allRows;
let offset = 0;

function show(from) {
  offset = from;
  const rows = matching.slice(offset, offset + PAGE);
  byId("event-table").tBodies[0].replaceChildren(...rows.map(eventLine));
  byId("event-count").textContent = rows.length
    ? `${number(offset + 1)} to ${number(offset + rows.length)} of ${number(matching.length)}`
    : `No ${data.noun} matches.`;
  byId("previous").disabled = offset === 0;
  byId("next").disabled = offset + PAGE >= matching.length;
}

function filter() {
  const [sample, status] = [byId("sample-filter").value, byId("status-filter").value];
  const tests = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean).map(matcher);
  if (sample) tests.push((row) => candidates(row).includes(sample));
  if (status) tests.push((row) => data.status[row] === status);
  matching = ordered.filter((row) => tests.every((test) => test(row)));
  show(0);
}

function sortBy(column, heading) {
  const descending = heading.ariaSort ? heading.ariaSort === "ascending" : column.isNumber;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const keys = allRows.map(column.key);
  const compare = column.isNumber ? (a, b) => a - b : collator.compare;
  ordered = [...allRows].sort((a, b) => (descending ? -1 : 1) * compare(keys[a], keys[b]));
  filter();
}

function heading(column) {
  const cell = make("th", { className: column.isNumber ? "number" : "" });
  cell.append(column.key ? make("button", { type: "button", onclick: () => sortBy(column, cell) }, column.title) : column.title);
  return cell;
}

byId("event-table").tHead.append(make("tr", {}, ...columns.map(heading)));
const options = new DocumentFragment();
for (const sample of codes.keys()) options.append(new Option(sample, sample));
byId("sample-filter").append(options);
byId("search").oninput = byId("sample-filter").onchange = byId("status-filter").onchange = filter;
byId("previous").onclick = () => show(offset - PAGE);
byId("next").onclick = () => show(offset + PAGE);
for (const link of document.querySelectorAll("a[data-sample]")) {
  link.onclick = () => {
    byId("search").value = byId("status-filter").value = "";
    byId("sample-filter").value = link.dataset.sample;
    filter();
  };
}
filter();
