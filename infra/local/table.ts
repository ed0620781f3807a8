import type { AttributeDefinition, CreateTableCommandInput, GlobalSecondaryIndex } from "@aws-sdk/client-dynamodb";
import { INDEXES, type Index, type KeyAttribute, PARTITION_KEY, SORT_KEY } from "../../shared/service/store/table.ts";

/** The table for an emulator. On AWS the construct makes it, from the same keys and indexes. */
export function tableDefinition(name: string): CreateTableCommandInput {
  const attributes: KeyAttribute[] = [
    PARTITION_KEY,
    SORT_KEY,
    ...INDEXES.flatMap((index: Index): KeyAttribute[] => [index.partitionKey, index.sortKey]),
  ];
  return {
    TableName: name,
    BillingMode: "PAY_PER_REQUEST",
    AttributeDefinitions: attributes.map(
      (each: KeyAttribute): AttributeDefinition => ({
        AttributeName: each.name,
        AttributeType: each.type,
      }),
    ),
    KeySchema: keySchema(PARTITION_KEY, SORT_KEY),
    GlobalSecondaryIndexes: INDEXES.map(
      (index: Index): GlobalSecondaryIndex => ({
        IndexName: index.name,
        KeySchema: keySchema(index.partitionKey, index.sortKey),
        Projection:
          index.include.length === 0
            ? { ProjectionType: "KEYS_ONLY" }
            : { ProjectionType: "INCLUDE", NonKeyAttributes: index.include },
      }),
    ),
  };
}

function keySchema(partitionKey: KeyAttribute, sortKey: KeyAttribute): CreateTableCommandInput["KeySchema"] {
  return [
    { AttributeName: partitionKey.name, KeyType: "HASH" },
    { AttributeName: sortKey.name, KeyType: "RANGE" },
  ];
}
