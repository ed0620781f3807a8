/** Templates for the body, headers and topic of a delivery. docs/service/webhooks.md lists the placeholders. */
export { checkTemplate, type KnownNames } from "./template/check.ts";
export { renderBody, renderHeader, renderTopic } from "./template/render.ts";
