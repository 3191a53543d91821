// The mapping that the user edits. After each change the server tells what is still missing.

import { discard, finished } from "../jobs.js";
import { ask } from "../server.js";

const PAUSE = 300; // milliseconds, in which further changes are gathered

export class Draft {
  #job;
  #signal;
  #events;
  #edits = 0;
  #judgedEdits = 0;
  #judging = null;
  #isRearranged = false;
  #guesses = new Set();

  /** `events` has onPending(), onAnswer(isRearranged) and onProblem(error). */
  constructor(job, signal, events) {
    this.#signal = signal;
    this.#events = events;
    this.#take(job);
    this.mapping = job.result.mapping;
  }

  attributesOf(entry) {
    return this.classes.find((each) => each.name === entry.class)?.attributes ?? [];
  }

  /** The rows and columns of an entry's table; undefined for an object made of fixed values. */
  sourceOf(entry) {
    return this.sources.find((each) => each.source === entry.source && (each.layer || "") === (entry.layer || ""));
  }

  /** Whether the server guessed this attribute's column, or "class", and the user has not chosen since. */
  isGuess(entry, name) {
    return this.#guesses.has(guessKey(entry, name));
  }

  confirm(entry, name) {
    this.#guesses.delete(guessKey(entry, name));
  }

  /** Another class has other attributes, so the server guesses the columns anew. */
  setClass(number, name) {
    const { source, layer } = this.mapping.table[number];
    this.mapping.table[number] = { source, layer, class: name };
    this.#rearranged();
  }

  /** Whether the model has this class, and no entry fills it. */
  lacks(name) {
    return this.classes.some((each) => each.name === name) && !this.mapping.table.some((entry) => entry.class === name);
  }

  addObject(name = this.classes[0].name) {
    this.mapping.table.push({ class: name });
    this.#rearranged();
  }

  remove(number) {
    this.mapping.table.splice(number, 1);
    this.#rearranged();
  }

  /** To be called after each edit of `mapping`. */
  changed() {
    this.#edits += 1;
    this.#events.onPending();
    this.#judging ??= this.#judge().finally(() => (this.#judging = null));
  }

  /** The job that holds all edits, once there is one; null if the server could not judge them. */
  async settled() {
    if (this.#judgedEdits < this.#edits) this.changed();
    await this.#judging;
    return this.#judgedEdits === this.#edits && !this.#signal.aborted ? this.#job : null;
  }

  #rearranged() {
    this.#isRearranged = true;
    this.gaps = [];
    this.#events.onAnswer(true);
    this.changed();
  }

  async #judge() {
    try {
      while (this.#judgedEdits < this.#edits) {
        const edits = await this.#pauseInEditing();
        const started = await ask("POST", `api/jobs/${this.#job.id}/import`, { mapping: this.mapping, guess: this.#isRearranged });
        const job = await finished(started.id, this.#signal);
        discard(this.#job.id);
        history.replaceState(history.state, "", `#${job.id}`);
        this.#take(job);
        this.#judgedEdits = edits;
      }
    } catch (error) {
      if (!this.#signal.aborted) this.#events.onProblem(error);
      return;
    }
    // The fields are drawn anew only where that is needed, since it closes a pick list that the user has open.
    const answer = this.#job.result.mapping;
    const isRearranged = this.#isRearranged || outline(answer) !== outline(this.mapping);
    if (isRearranged) this.mapping = answer;
    this.#isRearranged = false;
    this.#events.onAnswer(isRearranged);
  }

  async #pauseInEditing() {
    for (;;) {
      const edits = this.#edits;
      await new Promise((resolve) => setTimeout(resolve, PAUSE));
      if (edits === this.#edits) return edits;
    }
  }

  #take(job) {
    const { sources, classes, gaps, notes } = job.result;
    Object.assign(this, { sources, classes, gaps, notes });
    this.#job = job;
    // What the page sends back is no guess to the server any more, so earlier guesses are remembered here.
    job.result.mapping.table.forEach((entry, number) => {
      for (const name of job.result.guesses[number]) this.#guesses.add(guessKey(entry, name));
    });
  }
}

function guessKey(entry, name) {
  return JSON.stringify([entry.source, entry.layer, entry.class, name]);
}

/** A text that differs between two mappings if they differ in their tables or in the columns that they use. */
function outline(mapping) {
  const used = (entry) => Object.entries(entry.columns ?? {}).filter(([, column]) => column).sort();
  return JSON.stringify(mapping.table.map((entry) => [entry.source, entry.class, used(entry)]));
}
