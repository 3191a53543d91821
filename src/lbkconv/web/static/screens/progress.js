// The screen while files are sent, or a job waits or runs.

import { button, element } from "../dom.js";
import { say } from "../words.js";

export class Progress {
  #bar = element("progress", { max: 1, "aria-labelledby": "activity" });
  #status = element("p.quiet", { role: "status" });

  /** `activity` is "upload" or the kind of a job. */
  constructor(activity, cancel) {
    this.screen = () => {
      const heading = element("h1", { id: "activity" }, say(`doing.${activity}`));
      const actions = element("div.actions", {}, button(say("cancel"), cancel));
      return [element("div.column.card.message.progress", {}, heading, this.#bar, this.#status, actions)];
    };
  }

  update({ state, ahead, progress }) {
    if (progress) this.#bar.value = progress;
    else this.#bar.removeAttribute("value");
    let status = "";
    if (state === "queued") status = ahead ? say("ahead", { count: ahead }) : say("waiting");
    // A screen reader would repeat a text that is set again.
    if (this.#status.textContent !== status) this.#status.textContent = status;
  }
}
