use std::io::{Cursor, Read, Write};

use delam::{Error, Reader, Signal};

use super::books::{Sheet, book};
use super::units::assert_is_far;
use super::{FAR, NEAR, read_bytes, read_with, sample_file, table};
use crate::common::assert_names;

#[test]
fn both_kinds_of_workbook_go_through_the_same_columns() {
    for kind in ["xlsx", "xls"] {
        let [one, three] = ["one_table", "three_tables"].map(|name| sample_file(&format!("{name}.{kind}")));
        let far = Signal::read_channel(&one, "far").unwrap();
        assert_eq!(
            (far.strains().to_vec(), far.times()[7], far.time_unit()),
            (FAR.to_vec(), 17.5, Some("µs"))
        );
        assert!(
            ["lines 5 to 12", "sheet \"Shot\""].iter().all(|said| far.to_string().contains(said)),
            "{far}"
        );
        let gap = Signal::read_channel(&one, "near gauge").unwrap_err().to_string();
        assert!(gap.contains("line 8") && gap.contains("\"Shot\"") && gap.contains("column 3"), "{gap}");

        assert!(Signal::read(&three).unwrap_err().to_string().contains("[\"Shot\", \"Rate\"]"));
        for reader in [Reader::new().sheet("rate"), Reader::new().sheet(3).interval(2.5e-6)] {
            let near = reader.read(&three).unwrap();
            assert_eq!((near.strains().to_vec(), near.times()[2]), (NEAR.to_vec(), 5e-6));
        }
        for (reader, said) in [(Reader::new().sheet(3), "stamps"), (Reader::new().sheet(4), "no sheet 4")] {
            assert!(reader.read(&three).unwrap_err().to_string().contains(said));
        }
    }
}

/// A workbook whose sheet "Shot" has `more` rows after its own.
fn extended(more: &str) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(std::fs::File::open(sample_file("one_table.xlsx")).unwrap()).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for i in 0..old.len() {
        let (mut part, mut xml) = (old.by_index(i).unwrap(), String::new());
        part.read_to_string(&mut xml).unwrap();
        let name = part.name().unwrap().into_owned();
        let more = if name.ends_with("sheet2.xml") { more } else { "" };
        new.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        new.write_all(xml.replace("</sheetData>", &format!("{more}</sheetData>")).as_bytes()).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_that_unpacks_past_the_limit_is_refused() {
    let corner = |row: u32| format!("<row r=\"{row}\"><c r=\"XFD{row}\"><v>1</v></c></row>");
    let books = [
        extended(&" ".repeat(2_000_000)),
        extended(&(20..200).map(corner).collect::<String>()),
        std::fs::read(sample_file("corners.xls")).unwrap(),
    ];
    for bytes in books {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &bytes).unwrap();
        let refused = Signal::read_with_limit(&file, 2, 1_000_000);
        assert!(
            bytes.len() < 50_000 && matches!(refused, Err(Error::Limit { resource: "bytes unpacked", .. }))
        );
    }
}

#[test]
fn an_empty_row_is_a_gap_if_the_sheet_has_no_times() {
    let bytes = std::fs::read(sample_file("gap.xlsx")).unwrap();
    assert!(matches!(read_bytes(&bytes, 1), Err(Error::File { line: 6, .. })));
}

#[test]
fn a_damaged_workbook_is_an_error_or_reads_the_same() {
    for name in ["one_table.xlsx", "one_table.xls"] {
        let whole = std::fs::read(sample_file(name)).unwrap();
        for end in (8..whole.len()).step_by(97) {
            assert!(read_bytes(&whole[..end], 2).ok().is_none_or(|far| far.strains().to_vec() == FAR));
        }
    }
    // A part that declares less than it holds.
    let mut lying = extended(&" ".repeat(2_000_000));
    let sizes: Vec<usize> = (0..lying.len() - 4)
        .filter(|&i| {
            (2_000_000..2_010_000).contains(&u32::from_le_bytes(lying[i..i + 4].try_into().unwrap()))
        })
        .collect();
    sizes.iter().for_each(|&i| lying[i..i + 4].copy_from_slice(&5000_u32.to_le_bytes()));
    assert!(read_bytes(&lying, 2).unwrap_err().to_string().contains("cannot be read as a workbook"));
}

fn read_book(reader: &Reader, sheets: &[Sheet]) -> delam::Result<Signal> {
    read_with(&reader.channel(2), &book(sheets))
}

/// A sheet with this `header`, whose rows have the time, the near channel and what `far` makes of the far one's.
fn sheet(header: &str, far: impl Fn(usize, f64) -> String) -> Sheet {
    let rows: String =
        (0..8).map(|i| format!("{}\t{}\t{}\n", 2.5 * i as f64, NEAR[i], far(i, FAR[i]))).collect();
    Sheet::of(&format!("{header}\n{rows}"))
}

fn plain() -> Sheet {
    sheet("Time (us)\tNear (ue)\tFar (ue)", |_, far| far.to_string())
}

#[test]
fn a_per_cent_format_is_applied_once() {
    let read = |heading: &str, mark: fn(usize) -> &'static str| {
        let far = |i: usize, far: f64| format!("{}{}", far / 1e4, mark(i));
        read_book(&Reader::new(), &[sheet(&format!("Time (us)\tNear\t{heading}"), far)])
    };
    assert_is_far(read("Far (%)", |_| "%"), "formatted");
    assert_is_far(read("Far", |_| "%"), "formatted, with no unit");
    assert_is_far(read("Far (%)", |_| ""), "plain");
    assert_is_far(read("Far (%)", |_| "\\%"), "with a literal sign");
    assert_is_far(read("Far", |_| "\\%"), "with a literal sign, which is the only unit");
    assert_names(read("Far (%)", |i| if i < 3 { "%" } else { "" }), &["3 of the 8", "one format"]);
}

#[test]
fn an_unknown_unit_in_a_number_format_is_named() {
    let far = read_book(&Reader::new(), &[sheet("Time (us)\tNear\tFar", |_, far| format!("{far} lb"))]);
    assert_names(far.unwrap().to_si(), &["\"lb\""]);
}

#[test]
fn an_old_workbook_in_per_cent_needs_a_word_and_one_with_merged_cells_does_not() {
    let file = sample_file("old_formats.xls");
    assert_names(Reader::new().sheet("Per cent").read(&file), &[".xlsx", "strain_unit"]);
    assert_is_far(Reader::new().sheet("Per cent").strain_unit("strain").read(&file), "per cent");
    assert_is_far(Reader::new().sheet("Merged").channel("Far").read(&file), "merged");
    assert_names(Reader::new().sheet("Formulas").channel(2).read(&file), &["no calculated results"]);
}

#[test]
fn a_merged_heading_gives_its_unit_to_each_column_and_a_title_does_not() {
    let headers = [
        ("\tStrain (ue)\nTime (us)\tNear\tFar", "B1:C1"),
        ("Time (us)\tStrain\n\tNear (ue)\tFar (ue)", "B1:C1"),
        ("Shot 7 (dry)\nTime (us)\tNear (ue)\tFar (ue)", "A1:C1"),
        ("Time\tNear\tFar\nus\tµε", "B2:C2"),
    ];
    for (header, range) in headers {
        let merged = Sheet { merged: vec![range.into()], ..sheet(header, |_, far| far.to_string()) };
        assert_is_far(read_book(&Reader::new(), &[merged]), header);
    }
}

#[test]
fn remarks_beside_the_table_are_no_part_of_it() {
    for (rows, gap) in [(0..7, 1), (0..1, 2), (3..5, 0), (1..7, 1)] {
        let mut remarked = plain();
        for row in &mut remarked.rows[rows.clone()] {
            row.extend(std::iter::repeat_n(String::new(), gap).chain(["Peak".into(), "-402.5".into()]));
        }
        assert_is_far(read_book(&Reader::new(), &[remarked]), &format!("{rows:?}"));
    }
    let mut rate_beside = Sheet::of(&table("Near (ue)\tFar (ue)", "A\tB"));
    rate_beside.rows[2].extend(["", "Sample rate (kHz)", "400"].map(str::to_owned));
    assert_is_far(read_book(&Reader::new(), &[rate_beside]), "a rate");
}

#[test]
fn a_hidden_sheet_never_stands_in_for_a_visible_table() {
    let file = sample_file("hidden_sheet.xlsx");
    assert_names(Signal::read(&file), &["\"Shot\"", "no time column", "interval"]);
    assert_eq!(Reader::new().interval(1.0).read(&file).unwrap().strains().to_vec(), NEAR);
    assert_is_far(Reader::new().sheet("Old").read(&file), "by name");
    let hidden = Sheet { hidden: true, ..sheet("t\ta\tb", |_, _| "1".into()) };
    assert_is_far(read_book(&Reader::new(), &[hidden, plain()]), "beside a hidden one");
    let behind_a_cover = [Sheet::of("Shot 7"), Sheet { hidden: true, ..plain() }];
    assert!(read_book(&Reader::new(), &behind_a_cover).unwrap().to_string().contains("hidden"));
}

#[test]
fn every_error_value_is_named_wherever_it_stands() {
    assert_names(Signal::read(sample_file("error_cells.xlsx")), &["line 6", "#SPILL!"]);
    for error in ["#CALC!", "#GETTING_DATA", "#N/A", "#NAME?", "#BUSY!", "#NEW_ONE"] {
        for (row, column) in [(1, 0), (4, 0), (4, 2), (8, 0), (8, 2)] {
            let mut spoilt = plain();
            spoilt.rows[row][column] = format!("!{error}");
            assert_names(
                read_book(&Reader::new(), &[spoilt]),
                &[&format!("line {}", row + 1), "error value"],
            );
        }
    }
}

#[test]
fn formulas_are_read_only_if_they_were_calculated() {
    let said = ["formulas have no calculated results", "open and save the workbook"];
    for name in ["formulas_never_calculated.xlsx", "formulas_without_results.xlsx"] {
        assert_names(Signal::read_channel(sample_file(name), 2), &said);
        assert!(!Signal::read_channel(sample_file(name), 2).unwrap_err().to_string().contains("header_rows"));
        assert_eq!(Signal::read_channel(sample_file(name), 1).unwrap().strains()[0], 0.25);
    }
    assert_is_far(
        read_book(&Reader::new(), &[sheet("t (us)\ta\tb (ue)", |_, far| format!("={far}"))]),
        "calculated",
    );
    for dummy in ["=", "=0"] {
        let at_the_end = |i: usize, far: f64| if i < 5 { far.to_string() } else { dummy.into() };
        assert_names(read_book(&Reader::new(), &[sheet("t (us)\ta\tb (ue)", at_the_end)]), &said);
        let mut times = plain();
        times.rows[2..].iter_mut().for_each(|row| row[0] = dummy.into());
        assert_names(read_book(&Reader::new(), &[times]), &said);
    }
}
