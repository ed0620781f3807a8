import type { QuestionOrder } from "../../shared/engine/backward/types.ts";
import type { ClockFlags } from "../flags/clock.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { InputFlags } from "../flags/input.ts";
import type { ServiceFlags } from "../remote/flags.ts";
import type { CompileFlags } from "../rules.ts";

export type AskFlags = JsonFlag &
  CompileFlags &
  InputFlags &
  ClockFlags &
  ServiceFlags & {
    goal: string;
    at?: string;
    set?: [string, string][];
    unknown?: string[];
    interactive?: boolean;
    questionOrder?: QuestionOrder;
    maxAnswers?: number;
  };
