/**
 * Deflate's preset dictionary for subjects of format 2. Most commits are a few hundred bytes, too few for deflate to
 * learn the names of their fields. It is part of the format: do not change one byte of it.
 */
export const DICTIONARY: Buffer = Buffer.from(
  [
    '{"kind":"reply","ticket":"","reply":{"receipt":"","from":0,"applied":1,"duplicates":0,"rejected":[],"changes":[',
    '{"kind":"index"},{"kind":"wake","due":17,"waits":{"lateness":true,"senders":true,"sends":true}}',
    String.raw`{"kind":"send","queue":"facts","message":{"body":"{\"format\":1,\"generation\":\"\",\"activation\":1,`,
    String.raw`\"relay\":{\"from\":\"\",\"life\":\"\",\"sequence\":1,\"budgets\":[[1,149999]],\"causes\":[{\"time\":17`,
    String.raw`}]},\"events\":[{\"support\":{\"from\":\"\",\"add\":[{\"fact\":\"\",\"slots\":{\"}],\"withdraw\":[]}}]}"`,
    '[{"kind":"history","life":"","records":[{"sequence":1,"output":{"id":"","type":"change","tenant":"","base":"",',
    '"version":1,"change":{"subject":"","id":null,"at":"2027-01-01T00:00:00.000Z","added":[],"removed":[{"attribute":"",',
    '"value":true,"rule":""}],"emitted":[{"name":"","fields":{"}],"sent":[],"stats":{"firings":1,"rulesExamined":1,',
    '"profilesExamined":0}}},"cause":{"cause":"deadline"},"cause":{"cause":"event","event":{"id":"","set":{"}}}}]},',
    String.raw`{"kind":"send","queue":"outputs","message":{"body":"{\"id\":\"\",\"type\":\"change\",\"tenant\":\"\",`,
    String.raw`\"base\":\"\",\"version\":1,\"change\":{\"subject\":\"\",\"id\":null,\"at\":\"\",\"added\":[],`,
    String.raw`\"removed\":[{\"attribute\":\"\",\"value\":true,\"rule\":\"\"}],\"emitted\":[{\"name\":\"\",\"fields\":{\"}],`,
    String.raw`\"removed\":[],\"emitted\":[],\"sent\":[],\"stats\":{\"firings\":1,\"rulesExamined\":1,\"profilesExamined\":0}}}",`,
    '"group":"","deduplication":"","attributes":{"tenant":"","type":"change","format":"1"}}},',
    '{"kind":"hold","key":{"pk":"holds#"}},{"kind":"release","key":{"pk":"holds#","sk":""}}]',
    '[{"fields":[["metadata",{"tuples":[{"all":"list"},{"shapes":[0,1],"columns":[{"lengths":[2],"items":',
    '{"numbers":{"decimals":0,"differences":true,"values":[0,1,1,1,"forms":[[0,1]],"formOf":{"again":0}',
    '"fired":["list",[[0,0,[{"rule":"","facts":[0],"bindings":{"held":"senders":"holds":"packs":["text",10,"',
    '"wake":[{"due":17,"queued":true}],"deadline":[17,"reported":[[17,"from":[["","blob":"past#17#traffic#","chunks":1}',
    '[{"metadata":{"sequence":[1],"receipts":["text",10,""],"committedAt":[17],"ids":["text",10,""],',
    '"anchor":["list",[[0,2,[17]]]]},"facts":{"clock":[17],"facts":["list",[[0,1,[]],[1,{"value":[],"at":[17]}],',
    '[0,0,[{"attribute":"","value":"fact":"","slots":{"time":17},"at":17}]]]]},',
    '"traffic":{"events":[{"event":{"id":"","at":17,"assert":[{"fact":"","slots":{"payload":{"set":{"}},"time":17}]}}]',
  ].join(""),
);
