// The bar above every screen: the way home, the language, Quit, and the notice that the server is gone.

import { button, element, select } from "./dom.js";
import { goTo, shownJobId, stopWaiting } from "./jobs.js";
import { ask, info, renewInfo } from "./server.js";
import { show } from "./stage.js";
import { language, LANGUAGES, say } from "./words.js";

const MINUTE = 60_000;
const notice = element("p.notice.error", { role: "alert" });
let timer = null;

export function drawBar(onLanguage) {
  const goHome = (event) => {
    event.preventDefault();
    goTo();
  };
  const icon = element("img", { src: "static/icon.svg", alt: "", width: 24, height: 24 });
  const languages = select(Object.entries(LANGUAGES), language, {
    id: "language",
    "aria-label": say("language"),
    onchange: (event) => onLanguage(event.target.value),
  });
  const home = element("a.home", { href: "./", onclick: goHome }, icon, "lbkconv");
  const row = element("div.row", {}, home, languages, info.can_quit && button(say("quit"), quit));
  if (notice.textContent) notice.textContent = say("goneNotice");
  document.getElementById("bar").replaceChildren(row, notice);
}

/** While the page is open, the server does not end for idleness, and keeps the job that is shown. */
export function keepInTouch() {
  timer = setInterval(async () => {
    const isThere = await renewInfo().then(() => true, () => false);
    notice.textContent = isThere ? "" : say("goneNotice");
    if (isThere && shownJobId()) ask("GET", `api/jobs/${shownJobId()}`).catch(() => {});
  }, MINUTE);
}

async function quit() {
  if (shownJobId() && !confirm(say("quitQuestion"))) return;
  stopWaiting();
  clearInterval(timer);
  await ask("POST", "api/quit").catch(() => {}); // a server that is gone has quit already
  document.getElementById("bar").hidden = true;
  show(() => [element("div.column.card.message", {}, element("h1", {}, say("ended")), element("p", {}, say("endedHint")))]);
}
