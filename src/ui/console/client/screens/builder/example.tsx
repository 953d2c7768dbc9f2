/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import type { Definition, ServiceDefinition, Surroundings } from "../../../../../builder/definition/types.ts";
import { versionsOf } from "../../../../../builder/definition/versions.ts";
import { API_ROOT } from "../../session.ts";
import { exampleReply, exampleRequest } from "./example-record.ts";
import { Trial } from "./example-trial.tsx";

interface ExampleProps {
  /** These two are the draft. */
  service: ServiceDefinition;
  definition: Definition;
  options: Surroundings;
  /** The collection, once it is served. */
  href?: string | undefined;
}

const format = (value: unknown): string => JSON.stringify(value, null, 2);

/** A request and its reply, which follow the draft as it is edited. */
export const Example: FC<ExampleProps> = ({ service, definition, options, href }) => {
  // The console uses the newest version, so that is the one which the trial is sent to.
  const version = Math.max(
    1,
    ...(service.versions?.length ? service.versions : versionsOf(definition, options)),
  );
  const root = new URL(API_ROOT, location.href).href.replace(/(\/v\d+)?\/?$/, "");
  const path = `/v${version}/${service.name || "…"}`;
  // Only the conference chooses its own versions, and its first has Apigility's style.
  const isApigility = options.versions !== null && version === 1;
  const body = format(exampleRequest(service, version));
  const files = service.fields.filter(({ name, type, hidden }) => name && type === "file" && !hidden);
  return (
    <div class="example">
      <h2>Example</h2>
      {href ? (
        <Trial key={href} href={href} example={body} />
      ) : (
        <p class="hint">Save the service to try it.</p>
      )}
      <h3>Request</h3>
      <pre>{`POST ${path}\nContent-Type: application/json\n\n${body}`}</pre>
      {files.map(({ name, required }) => (
        <p class="hint">
          {required
            ? `The file ${name} is required, so send these members with it as multipart/form-data.`
            : `To add the file ${name}, PUT it at ${path}/1/${name}.`}
        </p>
      ))}
      <h3>Reply</h3>
      <pre>{`201 Created\n\n${format(exampleReply(service, definition, { url: root + path, version, isApigility }))}`}</pre>
    </div>
  );
};
