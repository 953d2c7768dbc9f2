/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { Notice, SavedNotice, useAction } from "../../components/notice.tsx";
import { findEntryHref, UndoButton } from "../../components/undo.tsx";
import type { Members, Resource } from "../../hal.ts";
import { formatCount, formatName } from "../../labels.ts";
import { findVerbs, type Verb, writeAll } from "./bulk.ts";
import type { Facet } from "./facets.ts";
import { findSettableFields, SetField } from "./set-field.tsx";
import type { Survey } from "./survey.ts";

interface BulkBarProps {
  survey: Survey;
  facets: Facet[];
  selected: Resource[];
  /** How many records the list has on all its pages. */
  total: number;
  /** What the records are called, such as "talks". */
  plural: string;
  mayUndo: boolean;
  /** Missing if there are too many to select. */
  onSelectAll?(): Promise<void>;
  onClear(): void;
  onDone(notice: Child): void;
}

const MAX_FAULTS = 5;

const Faults: FC<{ faults: string[] }> = ({ faults }) => (
  <ul>
    {faults.slice(0, MAX_FAULTS).map((fault) => (
      <li>{fault}</li>
    ))}
    {faults.length > MAX_FAULTS && <li>{`And ${faults.length - MAX_FAULTS} more.`}</li>}
  </ul>
);

/** What can be done to the selected records. */
export const BulkBar: FC<BulkBarProps> = (props) => {
  const { survey, facets, selected, total, plural, mayUndo, onSelectAll, onClear, onDone } = props;
  const [isSetting, setSetting] = useState(false);
  const [isBusy, setBusy] = useState(false);
  const { outcome, run } = useAction();
  const fields = findSettableFields(survey, facets);
  const subject = formatCount(selected.length, plural);

  async function apply(done: string, records: Resource[], values?: Members, aside = ""): Promise<Child> {
    setBusy(true);
    const { count, replies, faults } = await writeAll(survey, records, values);
    setBusy(false);
    if (count === 0)
      return (
        <Notice kind="bad">
          Nothing was changed.
          <Faults faults={faults} />
        </Notice>
      );
    const sentence = <span>{`${done} ${formatCount(count, plural)}.${aside}`}</span>;
    const undo = <UndoButton href={replies.flatMap((reply) => findEntryHref(reply) ?? [])} />;
    onDone(
      faults.length > 0 ? (
        <Notice kind="bad">
          {sentence}
          {undo}
          <p>{`${formatCount(records.length - count, plural)} stayed as before.`}</p>
          <Faults faults={faults} />
        </Notice>
      ) : (
        <SavedNotice record={{ warnings: replies.flatMap(({ body }) => body.warnings ?? []) }}>
          {sentence}
          {undo}
        </SavedNotice>
      ),
    );
  }
  function renderVerb({ label, done, from, to }: Verb): Child {
    const records = selected.filter(({ status }) => status === from);
    const passed = selected.length - records.length;
    const aside = passed > 0 ? ` Left ${passed} whose status was not “${from}”.` : "";
    return (
      <button
        type="button"
        disabled={records.length === 0}
        onClick={() => run(() => apply(done, records, { status: to }, aside))}
      >
        {label}
      </button>
    );
  }
  function set(values: Members): void {
    const [name = "", value] = Object.entries(values)[0] ?? [];
    const done = `${value === null ? "Cleared" : "Set"} “${formatName(name)}” for`;
    void run(() => apply(done, selected, values));
  }
  async function remove(): Promise<Child> {
    if (confirm(`Delete ${subject}?${mayUndo ? "" : " This cannot be undone."}`))
      return apply("Deleted", selected);
  }

  return (
    <section class="bulk" aria-label="Selected records" aria-busy={String(isBusy)}>
      {outcome}
      {isSetting && survey.edit && (
        <SetField template={survey.edit} fields={fields} facets={facets} subject={subject} onSubmit={set} />
      )}
      <div class="bar">
        <strong role="status">{isBusy ? "Saving…" : `${subject} selected`}</strong>
        {onSelectAll && selected.length < total && (
          <button type="button" class="quiet" onClick={() => run(() => onSelectAll().then(() => undefined))}>
            {`Select all ${total.toLocaleString("en")}`}
          </button>
        )}
        <button type="button" class="quiet clear" onClick={onClear}>
          Select none
        </button>
        {findVerbs(survey).map(renderVerb)}
        {fields.length > 0 && (
          <button type="button" aria-expanded={String(isSetting)} onClick={() => setSetting(!isSetting)}>
            Set a field…
          </button>
        )}
        {survey.mayDelete && (
          <button type="button" class="danger" onClick={() => run(remove)}>
            Delete
          </button>
        )}
      </div>
    </section>
  );
};
