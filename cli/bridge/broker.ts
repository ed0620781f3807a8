/** Where the broker is, and how to log in to it. */
import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import type { IClientOptions } from "mqtt";
import { PonensError } from "../../shared/core/errors.ts";
import { UsageError, unreadable } from "../errors.ts";
import type { Terminal } from "../output/terminal.ts";

export type BrokerFlags = { mqtt?: string; mqttVersion?: "3.1.1" | "5"; ca?: string; cert?: string; key?: string };

/** `label` has only the scheme, the host and the port, so it is safe to print. */
export type Broker = { label: string; options: IClientOptions };

const PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 } as const;
const ALIASES: ReadonlyMap<string, keyof typeof PORTS> = new Map([
  ["mqtt:", "mqtt"],
  ["tcp:", "mqtt"],
  ["mqtts:", "mqtts"],
  ["ssl:", "mqtts"],
  ["ws:", "ws"],
  ["wss:", "wss"],
]);

/** No error quotes the URL, since it may hold a password. */
export function findBroker(flags: BrokerFlags, env: Terminal["env"]): Broker {
  const text = (flags.mqtt ?? env.PONENS_MQTT_URL)?.trim();
  if (!text) throw new UsageError("say where the broker is, with --mqtt or PONENS_MQTT_URL");
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const protocol = ALIASES.get(url?.protocol ?? "");
  // A password with / ? or # in it ends the host early, and its start would then be printed as the port.
  if (!url?.hostname || protocol === undefined || /@/.test(url.pathname + url.hash + url.search.split("=")[0])) {
    throw new UsageError(
      "the broker's URL must be like mqtt://HOST:1883, or start with mqtts://, ws:// or wss://; " +
        "give a password that has / ? or # in PONENS_MQTT_PASSWORD",
    );
  }
  const port = url.port === "" ? PORTS[protocol] : Number(url.port);
  const username = decode(url.username) || env.PONENS_MQTT_USERNAME || undefined;
  const password = decode(url.password) || env.PONENS_MQTT_PASSWORD || undefined;
  if (password !== undefined && username === undefined)
    throw new UsageError("a password needs a user name, in the broker's URL or in PONENS_MQTT_USERNAME");
  const isWebSocket = protocol === "ws" || protocol === "wss";
  return {
    label: `${protocol}://${url.hostname}:${port}`,
    options: {
      protocol,
      hostname: isWebSocket ? url.hostname : url.hostname.replace(/^\[|\]$/g, ""),
      port,
      ...(isWebSocket && { path: url.pathname + url.search }),
      username,
      password,
      protocolVersion: flags.mqttVersion === "3.1.1" ? 4 : 5,
      ...readCertificates(flags, protocol === "mqtts" || protocol === "wss"),
    },
  };
}

/** A password such as `100%` is not well escaped, and is taken as it is. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function readCertificates({ ca, cert, key }: BrokerFlags, isSecure: boolean): IClientOptions {
  if ((ca ?? cert ?? key) === undefined) return {};
  if (!isSecure) throw new UsageError("--ca, --cert and --key need a URL that starts with mqtts:// or wss://");
  if ((cert === undefined) !== (key === undefined)) throw new UsageError("give --cert and --key together");
  const files = { ca: readPem(ca), cert: readPem(cert), key: readPem(key) };
  try {
    createSecureContext(files);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : cause;
    throw new PonensError("bad-certificate", `${cert} and ${key} are not a certificate and its key: ${reason}`);
  }
  return files;
}

function readPem(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  let text: string;
  try {
    text = readFileSync(path, "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    throw unreadable(path, error);
  }
  if (text.includes("-----BEGIN ")) return text;
  throw new PonensError("bad-certificate", `${path} is not a PEM file: it has no line that starts with -----BEGIN`);
}
