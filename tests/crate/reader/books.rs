//! The least `.xlsx` file that holds given cells.

use std::io::{Cursor, Write};

/// A cell is a number or a text as written. "=7" is a formula with the result 7, and "=" one with none. "0.5%" is
/// 0.005 with a per-cent format, and "0.5\%" is 0.5 with a literal sign. "0.5 lb" is 0.5 with a format that writes
/// "lb". "!#REF!" is an error.
#[derive(Clone, Default)]
pub struct Sheet {
    pub rows: Vec<Vec<String>>,
    /// Ranges such as "B1:C1".
    pub merged: Vec<String>,
    pub hidden: bool,
}

impl Sheet {
    /// From lines with tabs between their cells.
    pub fn of(text: &str) -> Self {
        Self {
            rows: text.lines().map(|line| line.split('\t').map(str::to_owned).collect()).collect(),
            ..Self::default()
        }
    }

    fn xml(&self) -> String {
        let mut xml = String::from("<worksheet><sheetData>");
        for (row, line) in self.rows.iter().zip(1..) {
            xml += &format!("<row r=\"{line}\">");
            for (text, column) in row.iter().zip('A'..).filter(|(text, _)| !text.is_empty()) {
                let number = |suffix: &str| text.strip_suffix(suffix)?.parse::<f64>().ok();
                let cell = match (text.strip_prefix('='), text.strip_prefix('!')) {
                    (Some(result), _) => format!("><f>A1</f><v>{result}</v>"),
                    (_, Some(error)) => format!(" t=\"e\"><v>{error}</v>"),
                    _ => (number("").map(|value| format!("><v>{value}</v>")))
                        .or(number("%").map(|value| format!(" s=\"1\"><v>{}</v>", value / 100.0)))
                        .or(number("\\%").map(|value| format!(" s=\"2\"><v>{value}</v>")))
                        .or(number(" lb").map(|value| format!(" s=\"3\"><v>{value}</v>")))
                        .unwrap_or(format!(" t=\"inlineStr\"><is><t>{text}</t></is>")),
                };
                xml += &format!("<c r=\"{column}{line}\"{cell}</c>");
            }
            xml += "</row>";
        }
        let merged: String =
            self.merged.iter().map(|range| format!("<mergeCell ref=\"{range}\"/>")).collect();
        format!("{xml}</sheetData><mergeCells>{merged}</mergeCells></worksheet>")
    }
}

/// The sheets are called S1, S2 and so on.
pub fn book(sheets: &[Sheet]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut related, mut parts) = (String::new(), String::new(), Vec::new());
    for (sheet, n) in sheets.iter().zip(1..) {
        let state = if sheet.hidden { "hidden" } else { "visible" };
        listed += &format!("<sheet name=\"S{n}\" sheetId=\"{n}\" state=\"{state}\" r:id=\"rId{n}\"/>");
        related += &format!(
            "<Relationship Id=\"rId{n}\" Type=\"{KINDS}/worksheet\" Target=\"worksheets/sheet{n}.xml\"/>"
        );
        parts.push((format!("xl/worksheets/sheet{n}.xml"), sheet.xml()));
    }
    let styles = "<styleSheet><numFmts><numFmt numFmtId=\"164\" formatCode=\"0.00\\%\"/><numFmt numFmtId=\"165\" formatCode=\"0.0&quot; lb&quot;;-0.0&quot; lb&quot;\"/></numFmts><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"10\"/><xf numFmtId=\"164\"/><xf numFmtId=\"165\"/></cellXfs></styleSheet>";
    let root =
        format!("<Relationship Id=\"rId1\" Type=\"{KINDS}/officeDocument\" Target=\"xl/workbook.xml\"/>");
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!("<workbook xmlns:r=\"{KINDS}\"><sheets>{listed}</sheets></workbook>"),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{related}</Relationships>")),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    let mut file = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, xml) in parts {
        file.start_file(name, stored).unwrap();
        file.write_all(xml.as_bytes()).unwrap();
    }
    file.finish().unwrap().into_inner()
}
