// The two panels below a verdict: the conversions, and the reports to download.

import { element } from "../dom.js";
import { follow } from "../jobs.js";
import { request } from "../server.js";
import { has, say } from "../words.js";

export function convertPanel(job) {
  const department = element("input", { id: "department", value: "000", size: 4, maxlength: 3, autocomplete: "off" });
  const tiles = job.result.conversions.map((to) => {
    const convert = () => follow(job, "convert", { to, department: department.value.trim(), valid: job.result.valid });
    const made = tile(say(`to.${to}`), say(`to.${to}.hint`), convert);
    if (to !== "covadis") return made;
    return element("div.with-option", {}, made, element("label.small", {}, say("department"), department));
  });
  return panel("conversions", say("convert"), element("div.tiles", {}, tiles));
}

export function reportsPanel(job) {
  const status = element("p.quiet", { role: "status" });
  const tiles = [];
  const links = [];
  for (const { format, url } of job.result.reports) {
    const onclick = () => save(url, status);
    const name = say(`report.${format}`);
    if (has(`report.${format}.hint`)) tiles.push(tile(name, say(`report.${format}.hint`), onclick));
    else links.push(element("button.link", { type: "button", onclick }, name));
  }
  const others = element("p.examples", {}, say("otherReports"), links);
  return panel("reports", say("reports"), element("div.tiles", {}, tiles), others, status);
}

function panel(id, name, ...content) {
  return element("section.panel", { id, "aria-label": name }, content);
}

function tile(title, hint, onclick) {
  return element("button.tile", { type: "button", onclick }, element("b", {}, title), element("span.small", {}, hint));
}

// A report is written on demand. A plain link would show neither the wait nor the cause of a refusal.
async function save(url, status) {
  status.textContent = say("doing.report");
  try {
    const response = await request("GET", url);
    const [, name] = /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition"));
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    status.textContent = say("downloaded", { name });
  } catch (error) {
    status.textContent = error.message || say("goneNotice");
  }
}
