"use strict";
// Names in the data come from the application. They enter the page only through `element`, which
// makes text nodes of them.

const REFRESH_MILLIS = 5000;
const PAGE_ROWS = 25;
const SVG_TAGS = new Set(["svg", "g", "line", "path", "circle", "text", "title"]);

const byId = (id) => document.getElementById(id);
const dataOf = (page) => JSON.parse(page.getElementById("data").textContent);
const openChains = new Set();
let data = dataOf(document);

function element(tag, attributes, ...children) {
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const count = (n) => n.toLocaleString("en");
const clock = (millis) => new Date(millis).toLocaleTimeString([], { hour12: false });
const moment = (millis) => new Date(millis).toLocaleString([], { hour12: false });
const place = (at) => `${at.class}.${at.method}${at.line < 0 ? "" : ":" + at.line}`;

function bytes(n) {
  const unit = n < 1000 ? 0 : Math.floor(Math.log10(n) / 3);
  return `${Number((n / 1000 ** unit).toPrecision(3))} ${["B", "kB", "MB", "GB", "TB", "PB", "EB"][unit]}`;
}

function showSummary({ summary: s, run }) {
  document.title = `Escapade: ${run.application}`;
  byId("run").textContent = `${run.application} · PID ${run.pid} · Java ${run.javaVersion} · mode ${run.mode}`;
  byId("freshness").textContent = `${data.live ? "Live, updated" : "Written"} ${moment(run.timeMillis)}`;
  const guardEvents = Object.values(s.guardEvents).reduce((a, b) => a + b, 0);
  const sampled = s.bytesSavedEstimate > 0 || run.mode === "adaptive";
  const cards = [
    ["Saved (estimate)", sampled ? bytes(s.bytesSavedEstimate) : "–", sampled ? "from samples" : "adaptive mode only"],
    ["Methods rewritten", count(s.methodsRewritten), `of ${count(s.methodsAnalysed)} analysed`],
    ["Sites removed", count(s.sitesRemoved), `${count(s.sitesPartial)} partial, ${count(s.sitesKept)} kept`],
    ["Locks elided", count(s.locksElided), "sites in running code"],
    ["Guard events", count(guardEvents), `${count(s.reanalyses)} redone, ${count(s.reverts)} reverted`],
    ["Agent's CPU", `${(s.cpuNanos / 1e9).toFixed(1)} s`, `${(s.analysisNanos / 1e9).toFixed(1)} s analysing`],
    ["Failures", count(s.failures), "internal errors", s.failures ? "failure" : null],
  ];
  byId("summary").replaceChildren(...cards.map(([label, value, note, style = null]) =>
    element("div", {}, element("dt", {}, label),
      element("dd", {}, element("b", { class: style }, value), element("small", {}, note)))));
}

/** The smallest of 1, 2 and 5 times a power of ten that is at least n. */
function roundUp(n) {
  const power = 10 ** Math.floor(Math.log10(n));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= n);
}

/** Events of one kind within a few pixels of each other become one mark. */
function marks({ timeline, guardEvents }, x) {
  const events = [
    ...timeline.filter((e) => e.kind === "rewrite" || e.kind === "revert").map((e) => [e.kind, e.timeMillis, e.method]),
    ...guardEvents.map((e) => ["guard", e.timeMillis, `${e.guard}: ${e.subject}`]),
  ];
  const groups = new Map();
  for (const [kind, time, name] of events) {
    const key = kind + Math.round(x(time) / 6);
    if (!groups.has(key)) groups.set(key, { kind, time, names: [] });
    groups.get(key).names.push(name);
  }
  return [...groups.values()];
}

function showChart(report) {
  const { allocation, run } = report;
  if (allocation.length < 2) {
    byId("chart").replaceChildren(element("p", { class: "note" }, "Too few samples: the chart starts two seconds after the agent."));
    return;
  }
  const width = byId("chart").clientWidth, left = 68, right = width - 8, top = 14, bottom = 176;
  const step = roundUp(Math.max(1000, ...allocation.map((s) => s.bytesPerSecond)) / 4);
  const steps = Math.max(1, Math.ceil(Math.max(...allocation.map((s) => s.bytesPerSecond)) / step));
  const span = run.timeMillis - run.startMillis;
  const x = (time) => left + (right - left) * Math.max(0, time - run.startMillis) / span;
  const y = (rate) => bottom - (bottom - top) * rate / (step * steps);
  const svg = element("svg", { width, height: bottom + 22, role: "img", "aria-label": "Allocation rate over time" });
  for (let i = 0; i <= steps; i++) {
    svg.append(element("line", { class: "grid", x1: left, x2: right, y1: y(i * step), y2: y(i * step) }),
      element("text", { x: left - 6, y: y(i * step) + 4, "text-anchor": "end" }, `${bytes(i * step)}/s`));
  }
  const ticks = width < 700 ? 2 : 4;
  for (let i = 0; i <= ticks; i++) {
    const time = run.startMillis + span * i / ticks;
    const anchor = i === 0 ? "start" : i === ticks ? "end" : "middle";
    svg.append(element("text", { x: x(time), y: bottom + 17, "text-anchor": anchor }, span > 864e5 ? moment(time) : clock(time)));
  }
  const curve = "M" + allocation.map((s) => `${x(s.timeMillis)},${y(s.bytesPerSecond)}`).join("L");
  svg.append(element("path", { class: "area", d: `${curve}V${bottom}H${x(allocation[0].timeMillis)}Z` }),
    element("path", { class: "curve", d: curve }));
  for (const { kind, time, names } of marks(report, x)) {
    const tip = [`${clock(time)}: ${names.length} × ${kind}`, ...names.slice(0, 8)].join("\n");
    svg.append(element("g", { class: `mark ${kind}` }, element("title", {}, tip),
      element("line", { x1: x(time), x2: x(time), y1: top - 6, y2: bottom, "stroke-dasharray": "3 3" }),
      element("circle", { cx: x(time), cy: top - 8, r: 4 })));
  }
  byId("chart").replaceChildren(svg);
}

/**
 * A searchable, sortable table that keeps its state when it is shown again. A column has a title,
 * a width, the `value` to sort and search by, and optionally a `cell` that draws a row's content.
 */
function table(id, empty, columns, sortedBy) {
  let descending = true;
  let limit = PAGE_ROWS;

  function compare(a, b) {
    const [p, q] = [a, b].map(columns[sortedBy].value);
    return (descending ? -1 : 1) * (typeof p === "number" ? p - q : p.localeCompare(q, "en", { numeric: true }));
  }

  return function show(all, note = "") {
    const words = byId("search").value.toLowerCase().split(/\s+/);
    const rows = all.filter((row) => {
      const text = columns.map((column) => (column.text ?? column.value)(row)).filter((v) => typeof v === "string").join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    }).sort(compare);
    if (rows.length === 0) {
      const filtered = byId("search").value || (id === "sites" && byId("verdict").value);
      byId(id).replaceChildren(element("p", { class: "note" }, filtered ? `Nothing matches. ${note}` : empty));
      return;
    }
    const head = columns.map((column, i) => element("th",
      { class: column.style ?? null, style: `width:${column.width}%`, "aria-sort": i !== sortedBy ? null : descending ? "descending" : "ascending" },
      element("button", {
        click() {
          descending = i === sortedBy ? !descending : typeof column.value(rows[0]) === "number";
          sortedBy = i;
          show(all, note);
          byId(id).querySelectorAll("th button")[i].focus();
        },
      }, column.title)));
    const body = rows.slice(0, limit).map((row) => element("tr", {}, ...columns.map((column) =>
      element("td", { class: column.style ?? null }, (column.cell ?? column.value)(row)))));
    const footer = element("p", { class: "note" }, `${count(body.length)} of ${count(rows.length)} shown. ${note}`);
    if (rows.length > limit) {
      footer.append(element("button", { class: "more", click() { limit *= 4; show(all, note); } }, "Show more"));
    }
    byId(id).replaceChildren(
      element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body)),
      rows.length > PAGE_ROWS || note ? footer : "");
  };
}

/** Text that may break after its dots. */
const wrapped = (text) => text.split(/(?<=\.)/).flatMap((part) => [part, element("wbr", {})]);

/** A qualified name, with its package on a second line. */
function qualified(name, suffix = "") {
  const dot = name.lastIndexOf(".");
  return element("div", {}, ...wrapped(name.slice(dot + 1) + suffix), element("small", {}, ...wrapped(name.slice(0, Math.max(0, dot)))));
}

function rateColumn(title, field) {
  const cell = (site) => {
    if (site[field] === null) return element("span", { class: "note", title: "not sampled" }, "–");
    const first = data.report.sites[0];
    const share = site[field] / Math.max(1, first.bytesPerSecondBefore, first.bytesPerSecondAfter);
    return element("div", {}, `${bytes(site[field])}/s`, element("div", { class: "bar", style: `width:${100 * share}%` }));
  };
  return { title, width: 9, style: "number", value: (site) => site[field] ?? -1, cell };
}

function reasonCell(site) {
  const inlined = site.compiledIn.startsWith(`${site.class}#${site.method}`) ? "" : element("small", {}, `as part of ${site.compiledIn}`);
  if (site.chain.length === 0) return element("div", {}, ...wrapped(site.reason), inlined);
  const key = [place(site), site.type, site.compiledIn].join(" ");
  return element("details",
    { open: openChains.has(key) ? "" : null, toggle: (event) => event.target.open ? openChains.add(key) : openChains.delete(key) },
    element("summary", {}, ...wrapped(site.reason), inlined),
    element("ol", {}, ...site.chain.map((frame) => element("li", {}, ...wrapped(place(frame))))));
}

const timeColumn = { title: "Time", width: 17, value: (e) => e.timeMillis, cell: (e) => moment(e.timeMillis) };
const badge = (word) => element("b", { class: word }, word);

const showSites = table("sites", "No site has been analysed yet.", [
  { title: "Site", width: 23, value: place, cell: (s) => qualified(s.class, place(s).slice(s.class.length)) },
  { title: "Type", width: 19, value: (s) => s.type, text: (s) => `${s.type} ${s.subject}`, cell: (s) => qualified(s.type, s.subject === "lock" ? " (lock)" : "") },
  { title: "Verdict", width: 8, value: (s) => s.verdict, cell: (s) => badge(s.verdict) },
  rateColumn("Before", "bytesPerSecondBefore"),
  rateColumn("After", "bytesPerSecondAfter"),
  { title: "Reason", width: 32, value: (s) => s.reason, text: (s) => [s.reason, s.compiledIn, ...s.chain.map(place)].join(" "), cell: reasonCell },
], 3);

const showGuards = table("guards", "No guard has fired.", [
  timeColumn,
  { title: "Guard", width: 13, value: (e) => e.guard },
  { title: "Subject", width: 54, value: (e) => e.subject },
  { title: "Methods affected", width: 16, style: "number", value: (e) => e.methodsAffected },
], 0);

const showEvents = table("events", "No method has been rewritten.", [
  timeColumn,
  { title: "Event", width: 13, value: (e) => e.kind, cell: (e) => badge(e.kind) },
  { title: "Method", width: 38, value: (e) => e.method },
  { title: "Detail", width: 32, value: (e) => e.detail },
], 0);

function showTables() {
  const { sites, guardEvents, timeline } = data.report;
  const verdict = byId("verdict").value;
  const cut = data.siteCount > sites.length
    ? `This page holds the busiest ${count(sites.length)} of ${count(data.siteCount)} sites; the JSON report has them all.` : "";
  showSites(sites.filter((site) => !verdict || site.verdict === verdict), cut);
  showGuards(guardEvents);
  showEvents(timeline);
}

function showAll() {
  showSummary(data.report);
  showTables();
  showChart(data.report);
}

async function refresh() {
  try {
    // Redrawing would take away text that the reader is selecting.
    if (!document.hidden && getSelection().isCollapsed) {
      const page = await (await fetch(location.href)).text();
      data = dataOf(new DOMParser().parseFromString(page, "text/html"));
      showAll();
    }
  } catch {
    byId("freshness").replaceChildren(element("span", { class: "failure" }, `No answer since ${moment(data.report.run.timeMillis)}`));
  }
  setTimeout(refresh, REFRESH_MILLIS);
}

byId("search").addEventListener("input", showTables);
byId("verdict").addEventListener("change", showTables);
addEventListener("resize", () => showChart(data.report));
showAll();
if (data.live) setTimeout(refresh, REFRESH_MILLIS);
