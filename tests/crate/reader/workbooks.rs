use std::io::{Cursor, Read, Write};

use delam::{Error, Reader, Signal};

use super::{FAR, NEAR, read_bytes, sample_file};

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
