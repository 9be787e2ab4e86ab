// Unpacks the tables that block.h describes. Each becomes an object of columns.

const PATH_COLUMNS = ["x", "y", "z", "time", "speed", "source", "pen", "error"];
const TABLES = {
  planned: PATH_COLUMNS,
  programmed: PATH_COLUMNS,
  drawing: PATH_COLUMNS,
  profile: ["end", "isSlice", "speed0", "speed1", "speed2", "speedLimit", "feed",
            "acceleration0", "acceleration1", "acceleration2", "accelerationLimit"],
  layers: ["source", "seconds"],
};

async function inflate(base64) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) packed[i] = text.charCodeAt(i);
  const stream = new DecompressionStream("deflate");
  const writer = stream.writable.getWriter();
  writer.write(packed);
  writer.close();
  return new Uint8Array(await new Response(stream.readable).arrayBuffer());
}

function readColumns(bytes) {
  let at = 0;
  const varint = () => {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = bytes[at++];
      value += (byte & 127) * weight;
      if (!(byte & 128)) return value % 2 ? -(value + 1) / 2 : value / 2;
    }
  };
  const columns = [];
  while (at < bytes.length) {
    const column = new Float64Array(varint());
    const step = 10 ** varint();
    for (let i = 0, steps = 0; i < column.length; ++i) column[i] = (steps += varint()) * step;
    columns.push(column);
  }
  return columns;
}

async function readTables(text) {
  const blocks = await Promise.all(text.trim().split(/\r?\n/).map(async (line) => {
    const [table, base64] = line.split(" ");
    return {table, columns: readColumns(await inflate(base64))};
  }));
  const tables = {};
  for (const [name, keys] of Object.entries(TABLES)) {
    const own = blocks.filter((block) => block.table === name);
    const table = tables[name] = {length: own.reduce((sum, block) => sum + block.columns[0].length, 0)};
    keys.forEach((key, index) => {
      table[key] = new Float64Array(table.length);
      let at = 0;
      for (const {columns} of own) {
        table[key].set(columns[index], at);
        at += columns[index].length;
      }
    });
  }
  return tables;
}
