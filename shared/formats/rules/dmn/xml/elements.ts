/** The parts of dmn-moddle's elements that the translation reads. A file may leave any of them out. */

export type Element = { line: number; id?: string; description?: string };
export type Named = Element & { name?: string };
export type Variable = Named & { typeRef?: string };
export type Reference = Element & { href?: string };

/** A literal expression or unary tests. Its line is that of its text. */
export type Text = Element & { text?: string; typeRef?: string; expressionLanguage?: string; importedValues?: Element };

export type ItemDefinition = Variable & {
  allowedValues?: Text;
  typeConstraint?: Text;
  itemComponent?: ItemDefinition[];
  isCollection?: boolean;
};

export type InputClause = Element & {
  label?: string;
  inputExpression?: Text;
  inputValues?: Text;
  inputVariable?: string;
};
export type OutputClause = Variable & { outputValues?: Text; defaultOutputEntry?: Text };
export type TableRule = Element & { inputEntry?: Text[]; outputEntry?: Text[]; annotationEntry?: Text[] };

export type Table = Element & {
  $type: "dmn:DecisionTable";
  hitPolicy: string;
  aggregation?: string;
  input?: InputClause[];
  output?: OutputClause[];
  rule?: TableRule[];
};

export type Context = Element & {
  $type: "dmn:Context";
  contextEntry?: (Element & { variable?: Variable; value?: Boxed })[];
};

export type Invocation = Element & {
  $type: "dmn:Invocation";
  calledFunction?: Boxed;
  binding?: (Element & { parameter?: Variable; bindingFormula?: Boxed })[];
};

export type FunctionDefinition = Element & {
  $type: "dmn:FunctionDefinition";
  kind?: string;
  formalParameter?: Variable[];
  body?: Boxed;
};

type Branch = Element & { value?: Boxed };

/** What DMN calls a boxed expression. */
export type Boxed =
  | (Text & { $type: "dmn:LiteralExpression" })
  | Table
  | Context
  | Invocation
  | FunctionDefinition
  | (Element & { $type: "dmn:List"; elements?: Boxed[] })
  | (Element & { $type: "later:Conditional"; if?: Branch; then?: Branch; else?: Branch })
  | (Element & { $type: "dmn:Relation" | "dmn:UnaryTests" | `later:${"Filter" | "For" | "Some" | "Every"}` });

export type Decision = Named & {
  $type: "dmn:Decision";
  question?: string;
  variable?: Variable;
  informationRequirement?: { requiredDecision?: Reference; requiredInput?: Reference }[];
  decisionLogic?: Boxed;
};

export type InputData = Named & { $type: "dmn:InputData"; variable?: Variable };

export type KnowledgeModel = Named & {
  $type: "dmn:BusinessKnowledgeModel";
  variable?: Variable;
  encapsulatedLogic?: FunctionDefinition;
};

export type GraphElement =
  | Decision
  | InputData
  | KnowledgeModel
  | (Named & { $type: "dmn:DecisionService" | "dmn:KnowledgeSource"; variable?: Variable });

export type Definitions = Named & {
  namespace?: string;
  exporter?: string;
  expressionLanguage?: string;
  import?: (Named & { namespace?: string })[];
  itemDefinition?: ItemDefinition[];
  drgElement?: GraphElement[];
};

/** In FEEL, any run of white space in a name is one space. */
export function plainName(name: string | undefined): string {
  return (name ?? "").trim().replace(/\s+/g, " ");
}
