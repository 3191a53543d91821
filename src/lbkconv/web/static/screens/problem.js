// The screen for all that gives no result: what happened, and what the user can do.

import { button, element } from "../dom.js";
import { info, Problem } from "../server.js";
import { has, say } from "../words.js";

const WORTH_A_RETRY = ["busy", "gone", "broken-off"];

export function problemScreen(error, { retry, back, fetchModels }) {
  if (!(error instanceof Problem)) reportError(error);
  const code = error instanceof Problem ? error.code : "crashed";
  return () => {
    const title = has(`problem.${code}`) ? say(`problem.${code}`) : say("problem.other");
    const message = code === "gone" ? say(info.can_quit ? "goneHere" : "goneThere") : error.message;
    const lacksModel = code === "missing-model";
    const actions = [
      lacksModel && fetchButton(fetchModels, { primary: true }),
      retry && WORTH_A_RETRY.includes(code) && button(say("retry"), retry, { primary: true }),
      button(say("back"), back),
    ];
    const content = [
      element("h1", {}, title),
      lacksModel && element("p", {}, say("modelHint", { host: repositoryHost() })),
      element(lacksModel ? "p.small.cause" : "p.cause", {}, message),
      element("div.actions", {}, actions),
    ];
    return [element("div.column.card.message.problem.warning", {}, content)];
  };
}

export function fetchButton(onclick, options) {
  return button(say("fetchModel", { host: repositoryHost() }), onclick, options);
}

function repositoryHost() {
  return info.repository.replace(/^https?:\/\/|\/$/g, "");
}
