// The verdict on a delivery, or on its mended copy: what can be done with it, and the report with its map.

import { button, dotted, element } from "../dom.js";
import { follow, goTo } from "../jobs.js";
import { banner, downloadLink, notesSection } from "../parts.js";
import { say } from "../words.js";
import { changesSection } from "./changes.js";
import { convertPanel, reportsPanel } from "./panels.js";
import { fetchButton } from "./problem.js";
import { reportFrame } from "./report-frame.js";

export function verdictScreen(job) {
  const { result } = job;
  return (signal) => {
    const panels = new Map();
    if (result.conversions.length) panels.set(say("convert"), convertPanel(job));
    panels.set(say("reports"), reportsPanel(job));
    const actions = [
      result.download && downloadLink(result.download, { primary: true, label: say("downloadMended") }),
      result.missing_model && fetchButton(() => follow(job, "fetch-models")),
      ...mendButtons(job),
      ...toggles(panels),
      button(say("otherFiles"), () => goTo()),
    ];
    const frame = reportFrame(result.report_url, signal);
    const extras = [result.changes && changesSection(result), notesSection(result.notes)].filter(Boolean);
    return [
      banner(result.valid ? "valid" : "error", result.verdict, facts(result, frame), actions),
      ...panels.values(),
      extras.length > 0 && element("div.extras", {}, extras),
      frame,
    ];
  };
}

function facts(result, frame) {
  const catalogues = result.catalogs.length > 0 && say("catalogues", { names: result.catalogs.join(", ") });
  const text = dotted(result.name, result.objects && say("objects", { count: result.objects }), catalogues);
  if (!result.not_checked) return [text];
  const showGaps = () => frame.querySelector("iframe")?.contentDocument.getElementById("coverage")?.scrollIntoView();
  const link = element("button.link", { type: "button", onclick: showGaps }, say("notChecked", { count: result.not_checked }));
  return [text, " · ", link];
}

function mendButtons(job) {
  const { safe, unsafe } = job.result.mendable;
  const mend = () => follow(job, "fix");
  const guess = () => follow(job, "fix", { unsafe: true });
  return [
    safe > 0 && button(say("mend", { count: safe }), mend, { primary: !job.result.download, title: say("mendHint") }),
    unsafe > 0 && button(say("mendGuessing", { count: safe + unsafe }), guess, { title: say("guessHint") }),
  ];
}

/** A button for each panel, which opens it and closes the others. */
function toggles(panels) {
  const pairs = [...panels].map(([label, panel]) => {
    panel.hidden = true;
    return [element("button.toggle", { type: "button", "aria-expanded": "false", "aria-controls": panel.id }, label), panel];
  });
  for (const [toggle, panel] of pairs) {
    toggle.addEventListener("click", () => {
      const opens = panel.hidden;
      for (const [otherToggle, other] of pairs) {
        other.hidden = !(opens && other === panel);
        otherToggle.setAttribute("aria-expanded", !other.hidden);
      }
    });
  }
  return pairs.map(([toggle]) => toggle);
}
