import { braces, type Code, format } from "./code.ts";

/** Where a value can be imported from. `member` follows the name, as a column follows its table. */
export interface Origin {
  module: string;
  name: string;
  member?: string;
}

const isRelative = (module: string): number => Number(module.startsWith("."));
const withoutType = (name: string): string => name.replace(/^type /, "").toLowerCase();

/** A file that is being written, which imports what its code uses. */
export class SourceFile {
  private readonly imports = new Map<string, Set<string>>();

  /** The values that are written by name. One whose module is empty needs no import. */
  readonly origins: Map<unknown, Origin>;

  constructor(origins: [unknown, Origin][] = []) {
    this.origins = new Map(origins);
  }

  /** Imports a name, which may be `type Name` or `* as name`, and gives it as the code spells it. */
  use(module: string, name: string): string {
    this.imports.set(module, (this.imports.get(module) ?? new Set()).add(name));
    return name.replace(/^(type|\* as) /, "");
  }

  /** A value's name, if it has one. */
  nameOf(value: unknown): Code | undefined {
    const origin = this.origins.get(value);
    if (!origin) return undefined;
    return (origin.module ? this.use(origin.module, origin.name) : origin.name) + (origin.member ?? "");
  }

  /** The imports, and then the paragraphs. */
  text(...paragraphs: string[]): string {
    const imports = [...this.imports]
      .sort(([a], [b]) => isRelative(a) - isRelative(b) || (a < b ? -1 : 1))
      .map(([module, used]) => {
        const names = [...used].sort((a, b) => (withoutType(a) < withoutType(b) ? -1 : 1));
        const from = ` from "${module}"`;
        if (module.endsWith(".json")) return `import ${names[0]}${from} with { type: "json" };`;
        const isTall = `import { ${names.join(", ")} }${from};`.length > 110;
        return format(["import ", names[0]?.startsWith("*") ? names[0] : braces(names, isTall), from]);
      });
    return `${[imports.join("\n"), ...paragraphs].filter(Boolean).join("\n\n")}\n`;
  }
}
