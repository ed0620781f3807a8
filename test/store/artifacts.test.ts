import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { artifactText, readArtifactText } from "../../shared/service/store/artifacts.ts";

test.each(["input a: string", 'input a: string\nrule one: if a = "x\\ny" then b\nrule two: if b then c = "é"'])(
  "the artifact of %j reads back from its stored text, and from its JSON",
  (source) => {
    const artifact = compile(source).artifact();
    expect(readArtifactText(artifactText(artifact))).toEqual(artifact);
    expect(readArtifactText(JSON.stringify(artifact))).toEqual(artifact);
  },
);
