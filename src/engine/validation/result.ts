import type { GenericSchema } from "valibot";
import type { Style } from "../schema/api.ts";
import type { Warning } from "../schema/context.ts";
import { Problem } from "../schema/problem.ts";
import { nodeOf } from "../schema/valibot.ts";
import { Faults } from "./faults.ts";
import { type Normalising, normalise } from "./normalise.ts";

const MAX_WARNINGS = 1000;

/** What reading one body has turned up. */
export class ValidationResult {
  readonly faults = new Faults();
  readonly warnings: Warning[] = [];
  readonly form: boolean;
  readonly #style: Style;
  readonly #patching: boolean;

  constructor(style: Style, method: string, form: boolean) {
    this.#style = style;
    this.#patching = method === "PATCH";
    this.form = form;
  }

  unknown(path: string[]): void {
    const name = path.join(".");
    if (this.#style === "strict") this.faults.add(path, "unknownField", "There is no such field");
    else if (this.#patching) throw new Problem("bad-request", `Unrecognized field "${name}"`);
    else this.warn(path, `Unrecognized field "${name}" was ignored`);
  }

  warn(path: string[], message: string): void {
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push({ where: path.join("."), message });
  }

  /** A value as its schema filters it. */
  read(schema: GenericSchema, value: unknown, path: string[], more?: Partial<Normalising>): unknown {
    const how: Normalising = {
      form: this.form,
      unknown: (at) => this.unknown(at),
      warn: (at, message) => this.warn(at, message),
      ...more,
    };
    return this.faults.parse(schema, normalise(nodeOf(schema), value, path, how), path);
  }

  throwIfInvalid(): void {
    if (this.faults.any) throw this.faults.problem();
  }
}
