import type { Column } from "drizzle-orm";
import { anyone, authenticated, type Rule, role } from "../../index.ts";
import { recorded } from "../calls.ts";
import type { RuleDefinition } from "../definition/types.ts";
import { nobody, owner } from "./parts.ts";

const hasRole = recorded("role", role);

/** `creator` is the column that says who owns a record. Without it, `owner` allows only admins. */
export function toRule(definition: RuleDefinition, creator?: Column): Rule {
  const names = [definition].flat().filter((name) => name !== "nobody");
  if (names.length === 0) return nobody;
  if (names.includes("anyone")) return anyone;
  if (names.includes("authenticated")) return authenticated;
  const roles = names.filter((name) => name !== "owner" && name !== "admin");
  return creator && names.includes("owner") ? owner(creator, ...roles) : hasRole("admin", ...roles);
}

/** Whoever creates a record is its owner, so there `owner` allows all but guests. */
export const toCreateRule = (definition: RuleDefinition): Rule =>
  toRule([definition].flat().map((name) => (name === "owner" ? "authenticated" : name)));
