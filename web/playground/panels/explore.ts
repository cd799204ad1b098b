// The verdict of a search of all schedules.

import { button, counted, find, make, placeLink, prose, row } from "../dom";
import type { Sentence, Verdict } from "../protocol";
import { type Context, cards, excuse } from "./context";

const HEADLINES = {
  passed: "No schedule fails",
  failed: "The program can fail",
  incomplete: "No verdict",
};

export class ExplorePanel {
  private readonly body = find("#explore-body", HTMLElement);
  private readonly state = find("#explore-state", HTMLElement);

  constructor(
    private readonly context: Context,
    private readonly openFailure: (text: string) => void,
  ) {}

  start(): void {
    const { text, network, failOnBlocked } = this.context.program();
    this.context.jobs.add(async (signal) => {
      this.context.draws(null);
      this.body.replaceChildren(make("p", "hint", "Searching…"));
      try {
        const request = { text, network, fail_on_blocked: failOnBlocked };
        let search = await this.context.toolchain.ask("explore", request);
        while (!search.verdict) {
          this.state.textContent = counted(search.states, "state");
          search = await this.context.toolchain.ask(
            signal.aborted ? "exploreStop" : "exploreOn",
            {},
          );
        }
        this.show(text, search.verdict);
      } catch (error) {
        this.body.replaceChildren(...excuse(this.context, error));
      }
      this.state.textContent = "";
    });
  }

  /** The failing schedule is gone. */
  forget(): void {
    this.body.querySelector(".verdict button")?.remove();
  }

  private show(text: string, verdict: Verdict): void {
    const { status, summary, outcomes, unlisted, problems, story } = verdict;
    const hasSchedule = story.length > 0;
    if (hasSchedule) this.context.draws("explore");
    const deed = ({ number, text, place }: Sentence) =>
      make(
        "div",
        "deed",
        make("span", "faint", number === null ? "" : `${number}.`),
        make("span", "", text),
        place && placeLink(place, this.context.editor.reveal),
      );
    this.body.replaceChildren(
      make(
        "div",
        `verdict ${status}`,
        make("strong", "", HEADLINES[status]),
        ...summary.map((sentence) => make("p", "", ...prose(sentence))),
        hasSchedule && button("primary", () => this.openFailure(text), "Open it in the stepper"),
      ),
      ...cards(this.context, problems),
      ...story.flatMap((part) => [make("h2", "", part.heading), ...part.sentences.map(deed)]),
      ...outcomes.flatMap((lines, n) => [make("h2", "", `Outcome ${n + 1}`), ...lines.map(row)]),
      ...(unlisted ? [make("p", "faint", `… and ${counted(unlisted, "more outcome")}`)] : []),
    );
  }
}
