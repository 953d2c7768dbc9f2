/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { Form } from "../components/form.tsx";
import { Heading } from "../components/heading.tsx";
import { findTemplates, type Resource, type Template } from "../hal.ts";
import { formatName } from "../labels.ts";

const ActionForms: FC<{ templates: Template[] }> = ({ templates }) => {
  const [result, setResult] = useState("");
  return (
    <div>
      {templates.map((template) => (
        <Form
          template={template}
          submitLabel={template.title}
          onSaved={({ body }) => setResult(JSON.stringify(body, null, 2))}
        />
      ))}
      <div role="status">{result && <pre>{result}</pre>}</div>
    </div>
  );
};

/** Any action that takes a body: its forms, and the last reply. */
export const actionScreen = (entryPoint: Resource, rel: string): Child => (
  <>
    <Heading title={formatName(rel)} />
    <p class="soft">{entryPoint._links?.[rel]?.title}</p>
    <ActionForms templates={findTemplates(entryPoint, rel)} />
  </>
);
