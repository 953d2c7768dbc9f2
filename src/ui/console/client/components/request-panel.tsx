/** @jsxImportSource hono/jsx/dom */
import { type FC, useLayoutEffect, useState } from "hono/jsx/dom";
import { getRequestLog, subscribeToRequestLog } from "../request-log.ts";

export const RequestPanel: FC = () => {
  const [requests, setRequests] = useState(getRequestLog);
  useLayoutEffect(() => subscribeToRequestLog(() => setRequests(getRequestLog())), []);
  return (
    <details class="traffic">
      <summary>Requests behind this screen</summary>
      {requests.map(({ summary, request, reply }) => (
        <details>
          <summary>
            <code>{summary}</code>
          </summary>
          <pre>{request}</pre>
          <pre>{reply}</pre>
        </details>
      ))}
    </details>
  );
};
