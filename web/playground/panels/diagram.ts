// The sequence diagram of the latest run, steps or failure. It is an image, and never markup here.

import { find, make } from "../dom";
import type { Activity, Drawings } from "../protocol";
import type { Toolchain } from "../toolchain";

const SUBJECTS = { run: "The run", step: "The steps so far", explore: "The failing schedule" };
const FORMATS: [keyof Drawings, string, string][] = [
  ["svg", "SVG", "image/svg+xml"],
  ["mmd", "Mermaid", "text/plain"],
  ["txt", "Text", "text/plain"],
];

export class DiagramPanel {
  subject: Activity | null = null;
  private readonly body = find("#diagram-body", HTMLElement);
  private readonly files = find("#diagram-files", HTMLElement);
  private addresses: string[] = [];

  constructor(private readonly toolchain: Toolchain) {}

  async draw(): Promise<void> {
    const of = this.subject;
    const drawings = of && (await this.toolchain.ask("diagram", { of }).catch(() => null));
    for (const address of this.addresses) URL.revokeObjectURL(address);
    this.files.hidden = !drawings;
    if (!drawings) {
      const hint =
        "A run, the steps so far or a failing schedule is drawn here, once there is one.";
      this.body.replaceChildren(make("p", "hint", hint));
      return;
    }
    const links = FORMATS.map(([extension, label, type]) => {
      const link = make("a", "", label);
      link.href = URL.createObjectURL(new Blob([drawings[extension]], { type }));
      link.download = `diagram.${extension}`;
      return link;
    });
    this.addresses = links.map((link) => link.href);
    const subject = make("strong", "", SUBJECTS[of]);
    this.files.replaceChildren(subject, make("span", "state", "Save as"), ...links);
    const picture = make("img", "");
    picture.src = this.addresses[0] ?? "";
    picture.alt = `A sequence diagram:\n${drawings.txt}`;
    this.body.replaceChildren(picture);
  }
}
