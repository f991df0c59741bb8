// The event table. Names reach the page only as text nodes, never as markup.
const PAGE = 20;
const MOST_SPARK_POOLS = 24;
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

const number = (value) => (value === null ? "–" : value.toLocaleString("en"));
const chance = (value) => (value === null ? "–" : value > 0.99 ? ">0.99" : value < 0.01 ? "<0.01" : (Math.floor(value * 100 + 1e-6) / 100).toFixed(2));
const isAssigned = (row) => ["unique", "shared"].includes(data.status[row]);
const owners = (row) => (isAssigned(row) ? data.samples[row] : []);
const named = (row) => (isAssigned(row) ? data.samples[row] : [...new Set([...data.samples[row], ...data.candidates[row]])]);
const folds = (row) => data.folds.slice(row * data.pools.length, (row + 1) * data.pools.length);
const highest = allRows.map((row) => Math.max(0, ...folds(row)));
const extreme = (row) => (data.isLoss ? Math.min(...folds(row).map((fold) => fold ?? Infinity)) : highest[row]);
const holds = (samples, pool) => samples.some((sample) => codes.get(sample)?.includes(pool));

function samplesCell(row) {
  if (isAssigned(row)) return make("strong", {}, data.samples[row].join(" + "));
  return make("span", { className: "muted" }, named(row).length ? `perhaps ${named(row).join(", ")}` : "");
}

function spark(row) {
  const bars = folds(row).map((fold, pool) =>
    make("i", {
      className: holds(owners(row), pool) ? "in" : "",
      style: `height: ${(100 * fold) / highest[row]}%`,
      title: `${data.pools[pool]}: ${number(fold)}`,
    }),
  );
  return make("span", { className: "spark" }, ...bars);
}

const columns = [
  { title: data.noun === "event" ? "Event" : "Feature", key: (row) => data.event[row], cell: (row) => make("button", { type: "button" }, data.event[row]) },
  data.chrom && { title: "Summit", key: (row) => `${data.chrom[row]}:${data.summit[row]}`, cell: (row) => `${data.chrom[row]}:${number(data.summit[row])}` },
  { title: "Status", key: (row) => data.status[row], cell: (row) => make("span", { className: `status ${data.status[row]}` }, data.status[row]) },
  { title: "Samples", key: (row) => named(row).join(), cell: samplesCell },
  data.probability.some((value) => value !== null) && { title: "Probability", isNumber: true, key: (row) => data.probability[row], cell: (row) => chance(data.probability[row]) },
  { title: data.isLoss ? "Lowest fold" : "Highest fold", isNumber: true, key: extreme, cell: (row) => number(extreme(row)) },
  data.pools.length <= MOST_SPARK_POOLS && { title: "Pools", cell: spark },
  data.genes.some(Boolean) && { title: "Genes", key: (row) => data.genes[row], cell: (row) => make("i", {}, data.genes[row]) },
].filter(Boolean);

function poolTable(row) {
  const samples = [...new Set([...named(row), ...data.runner_up[row]])].filter((name) => codes.has(name)).slice(0, 6);
  const head = ["Pool", "Fold", "", ...samples].map((title) => make("th", {}, title));
  const lines = folds(row).flatMap((fold, pool) => {
    if (fold === null) return [];
    const bar = make("span", { className: holds(owners(row), pool) ? "bar in" : "bar", style: `width: ${(9 * fold) / highest[row]}rem` });
    const digits = samples.map((sample) => make("td", {}, holds([sample], pool) ? "1" : "0"));
    return make("tr", {}, make("td", {}, data.pools[pool]), make("td", { className: "number" }, number(fold)), make("td", {}, bar), ...digits);
  });
  return make("table", { className: "compact" }, make("tr", {}, ...head), ...lines);
}

function detail(row) {
  const facts = [
    data.chrom && `It spans ${data.chrom[row]}:${number(data.start[row])}–${number(data.end[row])}.`,
    data.runner_up[row].length && `The runner-up is ${data.runner_up[row].join(" + ")}, with probability ${chance(data.runner_up_probability[row])}.`,
  ];
  const parts = [make("div", {}, make("p", {}, facts.filter(Boolean).join(" ")), poolTable(row))];
  if (row in data.plots) {
    const src = `data:image/svg+xml,${encodeURIComponent(data.plots[row])}`;
    parts.unshift(make("figure", {}, make("img", { src, alt: `The pools' tracks at ${data.event[row]}` })));
  }
  return make("tr", { className: "detail" }, make("td", { colSpan: columns.length }, make("div", { className: "beside" }, ...parts)));
}

function eventLine(row) {
  const cells = columns.map((column) => make("td", { className: column.isNumber ? "number" : "" }, column.cell(row)));
  const line = make("tr", { className: "event" }, ...cells);
  line.onclick = () => (line.classList.toggle("open") ? line.after(detail(row)) : line.nextSibling.remove());
  return line;
}

const texts = allRows.map((row) =>
  [data.event[row], data.chrom?.[row], data.status[row], ...named(row), data.genes[row]].join("\n").toLowerCase(),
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
  if (sample) tests.push((row) => named(row).includes(sample));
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
