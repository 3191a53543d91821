// The result of a conversion or of a build: the file, or what stood in its way.

import { button, dotted, element, list } from "../dom.js";
import { follow, goBack } from "../jobs.js";
import { banner, downloadLink, inSeveralFiles, notesSection, placeOf, restLine, section } from "../parts.js";
import { say, sizeText } from "../words.js";

export function writtenScreen(job) {
  const { download, mapping_download: mapping, verdict, notes } = job.result;
  return () => {
    const actions = [
      download && downloadLink(download, { primary: true, label: say(mapping ? "downloadXtf" : "download") }),
      mapping && downloadLink(mapping, { label: say("downloadMapping") }),
      download && button(say("inspect"), () => follow(job, "check")),
      button(say(mapping ? "backToMapping" : "back"), goBack),
    ];
    const facts = dotted(download?.name, download && sizeText(download.size), verdict);
    const hasErrors = job.result.counts.error > 0 || job.result.valid === false;
    const head = download ? banner(hasErrors ? "warning" : "valid", say("written"), facts, actions) : banner("error", say("notWritten"), facts, actions);
    return [head, element("div.column.wide", {}, findingsSection(job.result), notesSection(notes))];
  };
}

function findingsSection({ findings, finding_count: total }) {
  if (!total) return null;
  const withFile = inSeveralFiles(findings) || findings.some((finding) => finding.severity === "error");
  const items = findings.map((finding) => [
    element(`span.badge.${finding.severity}`, {}, say(finding.severity)),
    element("div", {}, element("p", {}, finding.message), element("p.small", {}, placeOf(finding, { withFile }))),
  ]);
  return section(say("findings"), element("div.card", {}, list("ul.findings", items), restLine(total, findings.length)));
}
