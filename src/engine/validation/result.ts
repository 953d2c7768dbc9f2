import type { GenericSchema } from "valibot";
import type { Style } from "../schema/api.ts";
import type { Warning } from "../schema/context.ts";
import { Problem } from "../schema/problem.ts";
import { asNode } from "../schema/valibot.ts";
import { Faults } from "./faults.ts";
import { type NormaliseOptions, normalise } from "./normalise.ts";

const MAX_WARNINGS = 1000;

interface ReadOptions extends Pick<NormaliseOptions, "verbatim" | "stored"> {
  /** Members that the schema does not have are dropped without a report. */
  ignoresUnknown?: boolean;
}

/** The faults and warnings that are found in one body. */
export class ValidationResult {
  readonly faults = new Faults();
  readonly warnings: Warning[] = [];
  readonly form: boolean;
  readonly #style: Style;
  readonly #isPatch: boolean;

  constructor(style: Style, method: string, form: boolean) {
    this.#style = style;
    this.#isPatch = method === "PATCH";
    this.form = form;
  }

  /** Reports a member that no schema has, in the way that the API's style asks for. */
  readonly unknown = (path: string[]): void => {
    const name = path.join(".");
    if (this.#style === "strict") this.faults.add(path, "unknownField", "There is no such field");
    else if (this.#isPatch) throw new Problem("bad-request", `Unrecognized field "${name}"`);
    else this.warn(path, `Unrecognized field "${name}" was ignored`);
  };

  readonly warn = (path: string[], message: string): void => {
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push({ where: path.join("."), message });
  };

  /** Normalises and parses a value, and adds its faults under `path`. */
  read(schema: GenericSchema, value: unknown, path: string[], options: ReadOptions = {}): unknown {
    const { verbatim, stored, ignoresUnknown } = options;
    const { form, warn } = this;
    const unknown = ignoresUnknown ? undefined : this.unknown;
    const normalised = normalise(asNode(schema), value, { path, form, verbatim, stored, unknown, warn });
    return this.faults.parse(schema, normalised, path);
  }

  throwIfInvalid(): void {
    if (this.faults.any) throw this.faults.problem();
  }
}
