//! The inputs of each format: public files, the same in other scripts and styles, and one small message.

use crate::inputs::{Sample, Source};
use crate::variants::*;

fn small(text: &'static str) -> Sample {
    Sample::new("message", Source::Text(text))
}

pub fn udon() -> Vec<Sample> {
    let [mixed, prose, real] =
        ["corpus/udon/mixed.udon", "corpus/udon/prose.udon", "corpus/udon/real/mathml-to-latex.udon"]
            .map(Sample::shared);
    let others = vec![
        prose.clone(),
        prose.variant("crlf", crlf).with_twin(lf),
        prose.variant("escapes", escaped_udon).with_twin(unescaped),
        real,
        small("|order[a17] :item \"green tea\" :count 2 :paid true\n  Leave it at the door.\n"),
    ];
    [mixed.in_every_script(), others].concat()
}

pub fn json() -> Vec<Sample> {
    let reply = Sample::new("reply", Source::ApiReply).with_twin(ascii);
    vec![
        Sample::shared("corpus/json/canada.json"),
        Sample::shared("corpus/json/citm_catalog.json"),
        Sample::shared("corpus/json/messages.json").with_twin(ascii),
        reply.clone(),
        reply.variant("minified", minified_json),
        reply.variant("crlf", crlf).with_twin(|text| ascii(&lf(text))),
        reply.variant("escapes", escaped_json).with_twin(unescaped),
        small(r#"{"id":48213,"method":"order.update","item":"green tea","count":2,"is_paid":true}"#),
    ]
}

pub fn csv() -> Vec<Sample> {
    let nfl = Sample::shared("corpus/csv/nfl.csv");
    let others = vec![
        nfl.variant("escapes", escaped_csv).with_twin(unescaped_csv),
        Sample::shared("corpus/csv/gtfs-mbta-stop-times.csv"),
        small("48213,2024-05-01,green tea,2,4.50,\"Leave it at the door, please\",true,Osaka\n"),
    ];
    [nfl.in_every_script(), others].concat()
}

pub fn specification() -> Sample {
    Sample::shared("conformance/commonmark/spec.txt")
}

pub fn markdown() -> Vec<Sample> {
    let others = vec![
        specification().variant("escapes", escaped_markdown).with_twin(unescaped),
        Sample::new("manual", Source::Manual),
        small("Thanks! The *second* run of `make` works, as [the guide](/guide#build) says.\n"),
    ];
    [specification().in_every_script(), others].concat()
}

pub fn c() -> Vec<Sample> {
    let headers = Sample::new("headers", Source::SystemHeaders);
    let others = vec![
        headers.variant("unindented", without_indentation),
        Sample::shared("corpus/udon/prose.udon").variant("escapes", escaped_c).with_twin(unescaped),
        small("static int clamp(int value, int most) { return value > most ? most : value; }\n"),
    ];
    [headers.in_every_script(), others].concat()
}
