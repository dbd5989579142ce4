import type { RuleGroup } from "../rule";
import { constructorSelfReference } from "./constructor-self-reference";
import { duplicateKey } from "./duplicate-key";
import { fieldOrVariable } from "./field-or-variable";
import { frozenTable } from "./frozen-table";
import { keyTypeMismatch } from "./key-type-mismatch";
import { listAsSet } from "./list-as-set";
import { lostTableAssignment } from "./lost-table-assignment";
import { missingInitialValue } from "./missing-initial-value";
import { missingSubtable } from "./missing-subtable";
import { sharedTable } from "./shared-table";
import { tableAsKey } from "./table-as-key";
import { tableEquality } from "./table-equality";
import { unknownField } from "./unknown-field";

export const keys: RuleGroup = {
  title: "Keys and identity",
  rules: [
    duplicateKey,
    tableAsKey,
    tableEquality,
    keyTypeMismatch,
    listAsSet,
    fieldOrVariable,
    constructorSelfReference,
    missingSubtable,
    unknownField,
    missingInitialValue,
    sharedTable,
    lostTableAssignment,
    frozenTable,
  ],
};
