/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { isFileInfo, type Members, pluginHref, type Resource, withQuery } from "../../hal.ts";
import { formatName, formatTitle, formatValue } from "../../labels.ts";
import { toHash } from "../../router.ts";
import { type Change, Related } from "./model.ts";
import { compareWords, type Run } from "./words.ts";

/** Members that change with every write, or that mean nothing to a person. */
const BOOKKEEPING = /^(id|guid|created_at|updated_at)$/;
/** An entry with more changes than this shows them folded, in groups. */
const MAX_UNFOLDED = 3;
/** How many characters of unchanged text stay on each side of a change. */
const CONTEXT = 80;

/** A fold whose content is made only when it is opened. */
export const Fold: FC<{ title: Child; render(): Child }> = ({ title, render }) => {
  const [wasOpened, setWasOpened] = useState(false);
  return (
    <details>
      {/* biome-ignore lint/a11y/noStaticElementInteractions: a summary is a button, which the keyboard clicks too */}
      <summary onClick={() => setWasOpened(true)}>{title}</summary>
      <div>{wasOpened && render()}</div>
    </details>
  );
};

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return value.map(describeValue).join(", ");
  return value instanceof Related ? value.name : formatValue(value);
}

/** A record's values by label. The members of a nested object are fields too, as in "Details: Level". */
const listFields = (members: Members | null, prefix = ""): [string, unknown][] =>
  Object.entries(members ?? {}).flatMap(([name, value]): [string, unknown][] => {
    if (!prefix && BOOKKEEPING.test(name)) return [];
    const isNested = typeof value === "object" && !Array.isArray(value) && !isFileInfo(value);
    const label = prefix + formatName(name);
    return isNested ? listFields(value as Members | null, `${label}: `) : [[label, value]];
  });

function renderRuns(runs: Run[], Mark: "del" | "ins"): Child {
  if (runs.length === 0) return <span class="soft">empty</span>;
  return runs.map(({ text, isChanged }, index) => {
    if (isChanged) return <Mark>{text}</Mark>;
    if (text.length <= 3 * CONTEXT) return text;
    const head = index > 0 || runs.length === 1 ? text.slice(0, CONTEXT).replace(/\s+\S*$/, "") : "";
    const tail = index < runs.length - 1 ? text.slice(-CONTEXT).replace(/^\S*\s+/, "") : "";
    return `${head} … ${tail}`.trim();
  });
}

function renderCells(before: unknown, after: unknown): Child[] {
  const [was, is] = [describeValue(before), describeValue(after)];
  const whole = (text: string): Run[] => (text ? [{ text, isChanged: true }] : []);
  // A date, a time or a number reads better whole than with one part of it marked.
  const hasWords = /\s/.test(was + is) && was !== is;
  const [left, right] = hasWords ? compareWords(was, is) : [whole(was), whole(is)];
  return [renderRuns(left, "del"), renderRuns(right, "ins")];
}

/** The fields that differ. A record that was created or deleted has only one side to show. */
const Differences: FC<{ change: Change }> = ({ change }) => {
  const [before, after] = [new Map(listFields(change.before)), new Map(listFields(change.after))];
  const isUpdate = change.before && change.after;
  const rows = [...new Set([...before.keys(), ...after.keys()])].flatMap((label) => {
    const [was, is] = [before.get(label), after.get(label)];
    const text = describeValue(was) || describeValue(is);
    if (text === "" || JSON.stringify(was) === JSON.stringify(is)) return [];
    return (
      <tr>
        <th scope="row">{label}</th>
        {(isUpdate ? renderCells(was, is) : [text]).map((cell) => (
          <td>{cell}</td>
        ))}
      </tr>
    );
  });
  if (rows.length === 0) return <p class="soft">No field that you can see is different.</p>;
  return (
    <table class="differences">
      {isUpdate && (
        <tr>
          {["Field", "Before", "After"].map((header) => (
            <th scope="col">{header}</th>
          ))}
        </tr>
      )}
      {rows}
    </table>
  );
};

const chooseVerb = ({ before, after }: Change): string =>
  before ? (after ? "Changed" : "Deleted") : "Created";
const nameOf = ({ label, resource, id }: Change): string => label || `${formatTitle(resource)} ${id}`;

export const Changes: FC<{ entryPoint: Resource; changes: Change[] }> = ({ entryPoint, changes }) => {
  const links = entryPoint._links ?? {};
  const renderChange = (change: Change): Child => {
    const { resource, id, after } = change;
    const link = links[resource];
    const path = link?.name === "collection" ? `/${encodeURIComponent(id)}` : "";
    const name = nameOf(change);
    return (
      <div class="change">
        <p>
          {chooseVerb(change)} {formatName(resource).toLowerCase()}{" "}
          {link && after ? <a href={toHash(link.href + path)}>{name}</a> : <strong>{name}</strong>}
          {!after && (
            <>
              {" · "}
              <a
                href={toHash(withQuery(pluginHref(entryPoint, "history"), { resource, record: String(id) }))}
              >
                Its history
              </a>
            </>
          )}
        </p>
        <Differences change={change} />
      </div>
    );
  };
  if (changes.length <= MAX_UNFOLDED) return <div>{changes.map(renderChange)}</div>;
  const groups = Map.groupBy(changes, (change) => {
    const plural = links[change.resource]?.hints?.label ?? change.resource;
    return `${chooseVerb(change)} ${formatName(plural).toLowerCase()}`;
  });
  const renderFolded = (change: Change): Child => (
    <Fold title={nameOf(change)} render={() => renderChange(change)} />
  );
  return (
    <div>
      {[...groups].map(([title, group]) => (
        <Fold key={title} title={`${title} (${group.length})`} render={() => group.map(renderFolded)} />
      ))}
    </div>
  );
};
