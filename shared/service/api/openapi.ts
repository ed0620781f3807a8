/** The OpenAPI 3.1 document, written from the routes' own schemas. */
import * as z from "zod";
import { describeAccess } from "./access.ts";
import { PATH_PARAMETERS } from "./requests.ts";
import { problemSchema } from "./responses.ts";
import type { Route } from "./route.ts";

type Json = Record<string, unknown>;

/** Converts a schema to JSON Schema, and collects the named schemas that it refers to. */
type Convert = (schema: z.ZodType, io: "input" | "output") => z.core.JSONSchema.BaseSchema;

export function openApiDocument(routes: Route[]): Json {
  const schemas: Json = {};
  const convert: Convert = (schema, io: "input" | "output") => {
    // The schema is wrapped in an array so that, if it is named, it becomes a `$ref` like any other named schema.
    const written: string = JSON.stringify(z.toJSONSchema(z.array(schema), { io, unrepresentable: "any" }));
    const { items, $defs } = JSON.parse(written.replaceAll('"#/$defs/', '"#/components/schemas/'));
    Object.assign(schemas, $defs);
    return items;
  };
  const paths: Record<string, Json> = {};
  for (const route of routes) {
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: describeOperation(route, convert) };
  }
  return {
    openapi: "3.1.0",
    info: { title: "Ponens", version: "1", description: "A stateful rule service. Request bodies may be gzipped." },
    security: [{ apiKey: [] }],
    paths,
    components: { schemas, securitySchemes: { apiKey: { type: "http", scheme: "bearer" } } },
  };
}

function describeOperation(route: Route, convert: Convert): Json {
  const content = (schemas: Record<string, z.ZodType>, io: "input" | "output"): Json =>
    Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema: convert(schema, io) }]));
  const body: Record<string, z.ZodType> | undefined =
    route.uploads ?? (route.body && { "application/json": route.body });
  const responses: Json = {
    default: { description: "A problem", content: content({ "application/problem+json": problemSchema }, "output") },
  };
  for (const [status, description] of route.statuses) {
    const result: z.ZodType | undefined = status === 204 ? undefined : route.result;
    responses[status] = { description, content: result && content({ "application/json": result }, "output") };
  }
  return {
    operationId: route.name,
    summary: route.summary,
    description: `Needs ${describeAccess(route.access)}.`,
    security: route.access === "public" ? [] : undefined,
    parameters: describeParameters(route, convert),
    requestBody: body && { required: true, content: content(body, "input") },
    responses,
  };
}

function describeParameters({ path, query, headers = {} }: Route, convert: Convert): Json[] {
  const parameter = (place: string, [name, definition]: [string, z.ZodType]): Json => {
    const { description, ...schema } = convert(definition, "input");
    return { name, in: place, required: place === "path", description, schema };
  };
  return [
    ...Object.entries(PATH_PARAMETERS)
      .filter(([name]): boolean => path.includes(`{${name}}`))
      .sort(([a], [b]) => path.indexOf(`{${a}}`) - path.indexOf(`{${b}}`))
      .map((entry): Json => parameter("path", entry)),
    ...Object.entries(query.shape).map((entry): Json => parameter("query", entry)),
    ...Object.entries(headers).map(
      ([name, meaning]: [string, string]): Json => parameter("header", [name, z.string().describe(meaning)]),
    ),
  ];
}
