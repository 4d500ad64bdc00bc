use halite::{Json, Scratch, Specs};

fn main() -> Result<(), halite::Error> {
    // Once, at start-up: load and check the specs, and compile what the program will call.
    let specs = Specs::from_path("hotel.jadeite")?;
    let bookings = specs.validator("hotel/Booking")?;
    let beds = specs.rule("adults + (children else 0)").input("hotel/Booking").compile::<i64>()?;

    // Once for each thread: its working memory.
    let mut scratch = Scratch::new();

    for request in [
        r#"{"room": "family", "nights": 3, "adults": 2, "children": 1, "rate": "140.00"}"#,
        r#"{"room": "double", "nights": 0, "adults": 2, "rate": "95.00"}"#,
    ] {
        let booking = Json(request);
        match bookings.refine(booking, "hotel/Bill", &mut scratch) {
            Ok(bill) => {
                println!("bill: {}", bill.to_json());
                println!("beds: {}", beds.eval(booking, &mut scratch)?);
            }
            Err(error) => println!("refused: {error}"),
        }
    }
    Ok(())
}
