fn value(stability) {
    let count = 0;
    for i in 0..2 { if stability == "FF" { count += 1; } }
    count
}
