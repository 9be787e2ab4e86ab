// Checks a JSON list of Kubernetes objects, on standard input, against their schemas.
"use strict";

const fs = require("node:fs");

// The schemas allow any key, so a misspelt one is found as one that the validator never reads.
function watched(value, path, unread) {
  if (value === null || typeof value !== "object") return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, child] of Object.entries(value)) {
    copy[key] = watched(child, `${path}/${key}`, unread);
    unread.add(`${path}/${key}`);
  }
  return new Proxy(copy, {
    get(target, key) {
      unread.delete(`${path}/${String(key)}`);
      return target[key];
    },
  });
}

function faultsOf(object) {
  const [version, group = "core"] = object.apiVersion.split("/").reverse();
  const name = [group.split(".")[0], version, object.kind]
    .map((word) => word[0].toUpperCase() + word.slice(1)).join("");
  const { validate } = require(`kubernetes-models/_schemas/IoK8sApi${name}`);
  const unread = new Set();
  if (validate(watched(object, "", unread))) return [...unread].map((path) => `${path}: unknown key`);
  return validate.errors.map((error) => `${error.instancePath}: ${error.keyword}`);
}

for (const object of JSON.parse(fs.readFileSync(0, "utf8"))) {
  for (const fault of faultsOf(object)) {
    console.log(`${object.kind} ${fault}`);
    process.exitCode = 1;
  }
}
