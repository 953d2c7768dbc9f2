/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { CONSUMES, PRODUCES } from "../../../../../builder/definition/types.ts";
import { Heading } from "../../components/heading.tsx";
import { formatName } from "../../labels.ts";
import { navigate, reload, toHash } from "../../router.ts";
import { AccessGrid } from "./access.tsx";
import { Fold, Name, type Option, Setting, Ticks, toOptions, Versions } from "./controls.tsx";
import { Example } from "./example.tsx";
import { clearFaultsWithin, hasHiddenFault } from "./faults.ts";
import { addField, Fields } from "./fields.tsx";
import { type DraftService, isNew, listEmbeddable, toDraft, toService } from "./model.ts";
import { BUILDER_HASH, buildDocument, edit, isBegun, startService, workspace } from "./workspace.ts";

const COLLECTION_METHODS: Option[] = [
  ["PUT", "PUT replaces them"],
  ["DELETE", "DELETE removes them"],
];

/** The relations that lead to it go with it. Nothing is lost before the review, which counts the records. */
function removeService(service: DraftService): void {
  const { draft } = workspace;
  const isEmpty = isNew(service) && service.fields.length === 0;
  if (!isEmpty && !confirm(`Remove ${service.name}, and the relations that lead to it, from the draft?`))
    return;
  clearFaultsWithin(service);
  for (const other of draft.services) other.fields = other.fields.filter(({ to }) => to !== service.id);
  edit(draft, { services: draft.services.filter((other) => other !== service) });
  navigate(BUILDER_HASH);
}

/** Puts a connected table back to how it is served when the definition says nothing of it. */
function resetTable(service: DraftService): void {
  if (!confirm(`Take back all the names, validators and rules of ${service.name} in the draft?`)) return;
  const { draft, options } = workspace;
  const others = buildDocument().services.filter(({ table }) => table !== service.table);
  const index = draft.services.indexOf(service);
  const plain = toDraft({ services: others }, workspace.stored, options.tables).services[index];
  clearFaultsWithin(service);
  edit(draft, { services: draft.services.with(index, { ...(plain as DraftService), id: service.id }) });
  reload();
}

const MoreSettings: FC<{ service: DraftService }> = ({ service }) => {
  const relations = listEmbeddable(workspace.draft, service);

  return (
    <Fold
      title="Pages, embeds, versions and media types"
      unfold={hasHiddenFault(service, ["name", "description", "fields", "access"])}
    >
      <div class="members">
        <Setting of={service} name="page_size" schema={{ type: "integer" }} hint="Records on a page." />
        <Setting of={service} name="plural" hint="If adding an s is wrong." />
        {relations.length > 0 && (
          <Ticks
            of={service}
            name="embed"
            label="A single record embeds"
            options={relations}
            hint="With none ticked, its own relations."
          />
        )}
        <Ticks
          of={service}
          name="collection_methods"
          label="On many records at once"
          options={COLLECTION_METHODS}
        />
        <Versions of={service} />
        <Ticks
          of={service}
          name="consumes"
          label="It takes"
          hint="With none ticked, all of them. This console sends application/json."
          options={toOptions(CONSUMES)}
        />
        <Ticks
          of={service}
          name="produces"
          label="It gives"
          hint="With none ticked, all of them. This console's forms need application/prs.hal-forms+json."
          options={toOptions(PRODUCES)}
        />
      </div>
    </Fold>
  );
};

/** `href` is the collection, once it is served. */
export const ServiceEditor: FC<{ service: DraftService; href?: string }> = ({ service, href }) => {
  const { table } = service;
  const isFirst = workspace.stored.services.length === 0 && workspace.draft.services.length === 1;
  return (
    <div>
      <a class="back" href={BUILDER_HASH}>
        ← All services
      </a>
      <Heading title={formatName(service.name) || (isFirst ? "Make your first service" : "New service")}>
        {href && (
          <a class="button" href={toHash(href)}>
            Open its records
          </a>
        )}
        {table && (
          <button type="button" class="danger" onClick={() => resetTable(service)}>
            Reset
          </button>
        )}
        {!table && isBegun(service) && (
          <button type="button" onClick={startService}>
            New service
          </button>
        )}
        {!table && isBegun(service) && (
          <button type="button" class="danger" onClick={() => removeService(service)}>
            Remove service
          </button>
        )}
      </Heading>
      <div class="record">
        <div>
          <div class="naming">
            <Name
              of={service}
              label="Service name"
              hint={service.name ? `Served at /${service.name}` : "In the singular, such as sponsor."}
              onChange={(name) => edit(service, { name: table ? name : name.toLowerCase() })}
              onEnter={() => !table && addField(service, service.fields.length)}
            />
            <Setting of={service} name="description" hint="Shown in the API's documentation." />
          </div>
          <h2>Fields</h2>
          <p class="soft">
            {table
              ? `These are the columns of the table ${table}, which is never altered. You can rename, hide and validate them.`
              : "Each record also has id, created_at and updated_at. Enter in a name adds the next field."}
          </p>
          <Fields owner={service} isLocked={Boolean(table)} />
          <h2>Who may do what</h2>
          <AccessGrid service={service} />
          <MoreSettings service={service} />
        </div>
        <aside aria-label="Example">
          <Example
            service={toService(workspace.draft, service)}
            definition={buildDocument()}
            options={workspace.options}
            href={href}
          />
        </aside>
      </div>
    </div>
  );
};
