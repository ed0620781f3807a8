export function loadDmnModdle(): { DmnModdle: new (packages: Record<string, object>) => Moddle };
export function loadLezerFeel(): typeof import("lezer-feel", { with: { "resolution-mode": "import" }});
export function loadFflate(): typeof import("fflate");
export function loadSaxen(): { Parser: new () => XmlParser; decode: Decode };

/** Replaces the five built-in entities and numeric references. Any other entity is left as it is. */
export type Decode = (text: string) => string;

/** Where the parser is. Lines and columns count from 0. Each call scans the text from its start. */
export type XmlContext = () => { line: number; column: number; data: string };

/** The part of saxen's parser that we use. The package has no types. */
export type XmlParser = {
  on(
    event: "openTag",
    handle: (
      name: string,
      attributes: () => Record<string, string>,
      decode: Decode,
      selfClosing: boolean,
      context: XmlContext,
    ) => void,
  ): XmlParser;
  on(
    event: "closeTag",
    handle: (name: string, decode: Decode, selfClosing: boolean, context: XmlContext) => void,
  ): XmlParser;
  on(
    event: "text" | "comment" | "attention",
    handle: (text: string, decode: Decode, context: XmlContext) => void,
  ): XmlParser;
  on(event: "cdata" | "question", handle: (text: string, context: XmlContext) => void): XmlParser;
  on(event: "error" | "warn", handle: (error: Error, context: XmlContext) => void): XmlParser;
  /** Turns namespaces on. Names then have the prefix that is given here for their namespace's URI. */
  ns(prefixes: Record<string, string>): XmlParser;
  parse(xml: string): Error | null;
  /** Parses a document piece by piece, until `end`. */
  write(xml: string): XmlParser;
  end(): Error | null;
  stop(): void;
};

export type ModdleProperty = { name: string; type: string; isAttr?: boolean; isMany?: boolean; isReference?: boolean };

export type ModdleElement = {
  $type: string;
  $descriptor: { properties: ModdleProperty[]; propertiesByName: Record<string, ModdleProperty | undefined> };
  $instanceOf(type: string): boolean;
  get(property: string): unknown;
  set(property: string, value: unknown): void;
};

/** The part of dmn-moddle that we use. The package has no types. */
export type Moddle = {
  getPackages(): { prefix: string; types: { name: string }[] }[];
  create(type: string): ModdleElement;
};
