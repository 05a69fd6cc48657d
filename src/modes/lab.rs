#[test] fn lab(){}
