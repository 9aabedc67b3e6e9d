//! The serde form, in a format with keys and in one with positions.

use quadric_model::*;
use serde_json::{Value, json};

fn continuous() -> Model {
    let mut model = Model::builder();
    let x = model.variable("x", 1.0..);
    model.maximise(x * x).row("r", x, ..=2.0);
    model.build().unwrap()
}

fn discrete() -> Model {
    let mut model = ModelBuilder::from(continuous());
    let (z, y) = (model.binary("z"), model.variable_of(Kind::SemiInteger, "y", 2.0..=5.0));
    model.ordered_set("s", SetType::Two, [(z, 1.0), (y, 2.0)]).indicator("i", (z, false), y, 3.0);
    model.build().unwrap()
}

fn packed(value: &impl serde::Serialize) -> Vec<u8> {
    postcard::to_slice(value, &mut [0; 1000]).unwrap().to_vec()
}

#[test]
fn a_continuous_model_has_five_fields_and_no_more() {
    let model = continuous();
    let text = concat!(
        r#"{"sense":"maximise","objective":{"constant":0.0,"linear":[],"products":[[0,0,1.0]]},"#,
        r#""names":["x"],"bounds":[{"lower":1.0,"upper":null}],"rows":[{"name":"r","function":"#,
        r#"{"constant":0.0,"linear":[[0,1.0]],"products":[]},"range":{"lower":null,"upper":2.0}}]}"#
    );
    assert_eq!(serde_json::to_string(&model).unwrap(), text);
    let fields = (model.sense(), model.objective(), model.names(), model.bounds(), model.rows());
    assert_eq!(packed(&model), packed(&fields));
}

#[test]
fn models_come_back_whole_from_among_other_data() {
    let models = (continuous(), discrete(), continuous(), 7_u8);
    assert_eq!(postcard::from_bytes(&packed(&models)), Ok(models.clone()));
    assert_eq!(serde_json::from_value(json!(models)).ok(), Some(models));
}

#[test]
fn a_reader_of_continuous_models_cannot_overlook_the_discrete_parts() {
    assert!(postcard::from_bytes::<Sense>(&packed(&discrete())).is_err());
    assert!(serde_json::from_value::<Sense>(json!(discrete())["sense"].take()).is_err());
}

#[test]
fn an_unknown_key_is_refused_at_any_depth() {
    let text = serde_json::to_string(&discrete()).unwrap();
    for (place, _) in text.match_indices('}') {
        let longer = format!(r#"{},"more":1{}"#, &text[..place], &text[place..]);
        assert!(serde_json::from_str::<Value>(&longer).is_ok());
        assert!(serde_json::from_str::<Model>(&longer).is_err(), "{longer}");
    }
}

#[test]
fn the_discrete_parts_are_checked() {
    let text = serde_json::to_string(&discrete()).unwrap();
    for (old, new, cause) in [
        (r#""continuous","#, "", "2 kinds for 3"),
        (r#""integer""#, r#""continuous""#, "not a binary"),
        ("[2,2.0]", "[7,2.0]", "variable 7"),
    ] {
        let error = serde_json::from_str::<Model>(&text.replace(old, new)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
