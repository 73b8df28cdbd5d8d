// JSON with the nodes and spans that grammars/json.desc gives. Runs are matched whole, which is Peggy's fast way.

Document = _ @Value _

Value = String / Number / Object / Array / True / False / Null

Object = "{" _ members:Member|.., _ "," _| _ "}" {
  const children = [];
  for (const member of members) children.push(member[0], member[1]);
  return { type: "Object", start: offset(), end: range().end, children };
}

Member = @Key _ ":" _ @Value

Array = "[" _ children:Value|.., _ "," _| _ "]" { return { type: "Array", start: offset(), end: range().end, children }; }

Key = '"' text:Text '"' { return { type: "Key", start: offset() + 1, end: range().end - 1, text }; }

String = '"' text:Text '"' { return { type: "String", start: offset() + 1, end: range().end - 1, text }; }

Text = $([^\0-\x1f"\\]+ / "\\" (["\\/bfnrt] / "u" [0-9a-fA-F]|4|))*

Number = text:$("-"? ("0" / [1-9] [0-9]*) ("." [0-9]+)? ([eE] [+-]? [0-9]+)?) {
  return { type: "Number", start: offset(), end: offset() + text.length, text };
}

True = "true" { return { type: "True", start: offset(), end: offset() + 4, text: "true" }; }

False = "false" { return { type: "False", start: offset(), end: offset() + 5, text: "false" }; }

Null = "null" { return { type: "Null", start: offset(), end: offset() + 4, text: "null" }; }

_ = [ \t\r\n]*
