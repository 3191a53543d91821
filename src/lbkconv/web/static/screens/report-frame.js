// The HTML report in a frame. Framed, it leaves out its own header.

import { button, element } from "../dom.js";
import { addressOf, request } from "../server.js";
import { language, say } from "../words.js";

// Below this width the report has one column, and scrolls with the page.
const NARROW = matchMedia("(max-width: 56rem)");

export function reportFrame(url, signal) {
  const holder = element("div.report");
  load(holder, url, signal);
  return holder;
}

async function load(holder, url, signal) {
  const isReady = new URL(url, document.baseURI).searchParams.get("lang") === language;
  if (!isReady) {
    // The server checks the data again for another language. A refusal must not end up in the frame.
    holder.replaceChildren(element("p.waiting.quiet", { role: "status" }, say("doing.report")));
    try {
      await (await request("GET", url)).blob();
    } catch (error) {
      const retry = button(say("retry"), () => load(holder, url, signal));
      holder.replaceChildren(element("p.waiting", { role: "alert" }, error.message || say("goneNotice"), " ", retry));
      return;
    }
  }
  const frame = element("iframe", { src: `${addressOf(url)}#framed`, title: say("frameTitle") });
  frame.addEventListener("load", () => followHeight(frame, signal));
  holder.replaceChildren(frame);
}

function followHeight(frame, signal) {
  const content = frame.contentDocument?.body;
  if (!content) return;
  const fit = () => (frame.style.height = NARROW.matches ? `${content.offsetHeight + 1}px` : "");
  const observer = new ResizeObserver(fit);
  observer.observe(content);
  signal.addEventListener("abort", () => observer.disconnect());
}
