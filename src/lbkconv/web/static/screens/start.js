// The first screen: check a delivery, or build one.

import { button, element } from "../dom.js";
import { acceptDrops, picker } from "../files.js";
import { startExample, startWithFiles } from "../jobs.js";
import { addressOf, info } from "../server.js";
import { say, sizeText } from "../words.js";

export function startScreen() {
  const check = task("check", [
    button(say("exampleFaulty"), () => startExample("check", "faulty")),
    button(say("exampleValid"), () => startExample("check", "valid")),
  ]);
  const build = task("import", [button(say("exampleOffice"), () => startExample("import", "office"))]);
  const intro = element("div.intro", {}, element("h1", {}, say("welcome")), element("p.quiet", {}, say("welcomeHint")));
  const tasks = element("div.tasks", {}, check, build);
  return [element("div.column.wide", {}, intro, tasks, info.has_qgis_plugin && plugin(), smallPrint())];
}

function task(kind, examples) {
  const onFiles = (files) => startWithFiles(kind, files);
  const pickers = [
    ...picker(say("chooseFiles"), onFiles, { primary: kind === "check" }),
    ...picker(say("chooseFolder"), onFiles, { folder: true }),
  ];
  const card = element(
    "section.card.task",
    { id: kind, "aria-labelledby": `${kind}-title` },
    element("h2.title", { id: `${kind}-title` }, say(`${kind}Title`)),
    element("p.quiet", {}, say(`${kind}Hint`)),
    element("div.target", {}, element("p", {}, say(`${kind}Drop`)), element("div.actions", {}, pickers)),
    element("p.small", {}, say(`${kind}Extras`)),
    element("p.examples", {}, say("examples"), examples),
  );
  return acceptDrops(card, onFiles);
}

function plugin() {
  const about = element("div", {}, element("h2.title", {}, say("pluginTitle")), element("p.quiet", {}, say("pluginHint")));
  const link = element("a.button", { href: addressOf("api/qgis-plugin"), download: true }, say("pluginDownload"));
  return element("section.card.aside", {}, about, link);
}

function smallPrint() {
  const { upload_bytes: bytes, keep_seconds: seconds } = info.limits;
  // Only a server for one person can be quit from the page.
  const privacy = info.can_quit ? say("staysHere") : say("goesToServer", { minutes: Math.ceil(seconds / 60) });
  return element("p.small.centred", {}, `${privacy} ${say("limit", { size: sizeText(bytes) })} lbkconv ${info.version}`);
}
