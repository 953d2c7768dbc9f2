/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { OPERATIONS, type Operation } from "../../../../../builder/definition/types.ts";
import { Table } from "../../components/table.tsx";
import { formatName } from "../../labels.ts";
import { type Option, toggle } from "./controls.tsx";
import { findFaults } from "./faults.ts";
import type { DraftService } from "./model.ts";
import { edit, listRoles, workspace } from "./workspace.ts";

export const listCallers = (): Option[] => [
  ["anyone", "Anyone"],
  ["authenticated", "Anyone logged in"],
  // A connected table has no column for it.
  ...(workspace.options.tables ? [] : [["owner", "The record's creator"] as Option]),
  ...listRoles().map((role): Option => [role, formatName(role)]),
];

export const listAllowed = ({ access }: DraftService, operation: Operation): string[] =>
  [access?.[operation] ?? []].flat().filter((caller) => caller !== "nobody");

/** Whether allowing `wider` allows `caller` too. */
const includes = (wider: string, caller: string): boolean =>
  wider !== caller &&
  (wider === "anyone" || caller === "admin" || (wider === "authenticated" && caller !== "anyone"));

function addRole(event: Event): void {
  event.preventDefault();
  const form = event.target as HTMLFormElement;
  const role = String(new FormData(form).get("role")).trim();
  const { draft } = workspace;
  if (!listCallers().some(([caller]) => caller === role))
    edit(draft, { roles: [...(draft.roles ?? []), role] });
  form.reset();
}

export const AccessGrid: FC<{ service: DraftService }> = ({ service }) => {
  function renderCell([caller, words]: Option, operation: Operation): Child {
    const allowed = listAllowed(service, operation);
    if (caller === "owner" && operation === "create" && !allowed.includes(caller)) return "";
    const isImplied = allowed.some((wider) => includes(wider, String(caller)));
    function handleInput(): void {
      const toggled = toggle(allowed, String(caller));
      const needed = toggled.filter((item) => !toggled.some((wider) => includes(wider, item)));
      // Taking away the last role leaves the admins, whose box was ticked with it.
      const rule = needed.length > 1 ? needed : (needed[0] ?? (caller === "admin" ? "nobody" : "admin"));
      edit(service, { access: { ...service.access, [operation]: rule } });
    }
    return (
      <input
        type="checkbox"
        aria-label={`${words} may ${operation}`}
        checked={isImplied || allowed.includes(String(caller))}
        disabled={isImplied}
        onInput={handleInput}
      />
    );
  }
  return (
    <div class="access">
      <Table
        label="Access"
        columns={["Who", ...OPERATIONS.map(formatName)]}
        rows={listCallers().map((caller) => [
          caller[1],
          ...OPERATIONS.map((operation) => renderCell(caller, operation)),
        ])}
      />
      <p class="fault">{findFaults(service, "access").join(". ")}</p>
      <form class="bar" onSubmit={addRole}>
        <input name="role" required aria-label="New role" placeholder="New role" autocapitalize="none" />
        <button type="submit">Add the role</button>
      </form>
    </div>
  );
};
