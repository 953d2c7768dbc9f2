/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { ApiError } from "../../api.ts";
import { Notice, useAction } from "../../components/notice.tsx";
import { findMessages } from "../../messages.ts";
import { navigate, reload } from "../../router.ts";
import { type Fault, faults, setFaults } from "./faults.ts";
import { type DraftField, type DraftService, isNew } from "./model.ts";
import { Review } from "./review.tsx";
import { apply, forgetRenames, type Plan, preview } from "./saving.ts";
import {
  BUILDER_HASH,
  buildDocument,
  discardEdits,
  hasEdits,
  listDefinedFields,
  listDefinedServices,
  notify,
  rebaseEdits,
  toServiceHash,
  workspace,
} from "./workspace.ts";

/** Enter in the last name leaves a field that nobody meant to add. */
function removeBlankFields(owner: DraftService | DraftField): void {
  const isBlank = (field: DraftField): boolean =>
    isNew(field) && field.name === "" && field.type === "text" && Object.keys(field).length === 3;
  owner.fields &&= owner.fields.filter((field) => !isBlank(field));
  owner.fields?.forEach(removeBlankFields);
}

function discard(): void {
  if (!confirm("Discard all your unsaved edits?")) return;
  discardEdits();
  setFaults({});
  navigate(BUILDER_HASH);
}

function renderFault({ parts, member, message }: Fault): Child {
  const named = parts.slice(1) as DraftField[];
  const place = [...named.map(({ name }) => name || "unnamed"), member].join(" › ");
  return (
    <li>
      <a href={named[0] ? toServiceHash(named[0].id) : BUILDER_HASH}>{place}</a>: {message}
    </li>
  );
}

/** Stays in view while there are edits, and leads through the review to the save. */
export const SaveBar: FC<{ service?: DraftService }> = ({ service }) => {
  const { outcome, run } = useAction();
  const [plan, setPlan] = useState<Plan | undefined>(undefined);

  async function rebase(): Promise<undefined> {
    await rebaseEdits();
    setFaults({});
    reload(<Notice kind="good">Your edits now stand on top of theirs. Review them to save them.</Notice>);
  }

  function explain(error: unknown): Child {
    if (error instanceof ApiError && error.reply.status === 412)
      return (
        <Notice kind="bad">
          <p>
            <strong>Someone else saved the definition after you opened it.</strong> Your edits are not saved
            yet.
          </p>
          <button type="button" onClick={() => run(rebase)}>
            Combine my edits with theirs
          </button>
        </Notice>
      );
    const messages = findMessages(error);
    if (!messages) throw error;
    const sent = new Map(listDefinedServices().map((service) => [service, listDefinedFields(service)]));
    setFaults(messages, workspace.draft, sent);
    notify();
    setTimeout(() => document.querySelector<HTMLElement>('[aria-invalid="true"], .savebar .notice')?.focus());
  }

  async function review(): Promise<undefined> {
    workspace.draft.services.forEach(removeBlankFields);
    setFaults({});
    notify();
    const document = buildDocument();
    await forgetRenames(document);
    setPlan(await preview(document));
  }

  async function save(accepted: Plan): Promise<undefined> {
    await apply(accepted).finally(() => setPlan(undefined));
    discardEdits();
    navigate(
      service ? toServiceHash(service.name) : BUILDER_HASH,
      <Notice kind="good">Saved, and live.</Notice>,
    );
  }

  return (
    <div class="savebar" hidden={!hasEdits()}>
      {outcome}
      <div>
        {faults.length > 0 && (
          <Notice kind="bad">
            Nothing was saved. Correct these first:<ul>{faults.map(renderFault)}</ul>
          </Notice>
        )}
      </div>
      <div class="bar">
        <span>Unsaved edits</span>
        <button type="button" onClick={discard}>
          Discard
        </button>
        <button type="button" class="primary" onClick={() => run(() => review().catch(explain))}>
          Review and save
        </button>
      </div>
      <div>
        {plan && (
          <Review
            plan={plan}
            onSave={() => run(() => save(plan).catch(explain))}
            onClose={() => setPlan(undefined)}
          />
        )}
      </div>
    </div>
  );
};
