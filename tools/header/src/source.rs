//! The top-level items of the two crates.

use anyhow::{Context, Result};
use std::{fs, path::Path};
use syn::Item;

/// Each item, with the path of its file from the root of the repository.
#[derive(Default)]
pub struct Source {
    items: Vec<(String, Item)>,
    /// The text of the page that has each function's cost.
    pub costs: String,
}

impl Source {
    pub fn read(root: &Path) -> Result<Self> {
        let mut source =
            Self { costs: fs::read_to_string(root.join(crate::cost::PAGE))?, items: Vec::new() };
        source.add_folder(root, "core/src")?;
        source.add_folder(root, "ffi/src")?;
        Ok(source)
    }

    fn add_folder(&mut self, root: &Path, folder: &str) -> Result<()> {
        let mut names = fs::read_dir(root.join(folder))?
            .map(|entry| Ok(entry?.file_name()))
            .collect::<Result<Vec<_>>>()?;
        names.sort();
        for name in names {
            let path = format!("{folder}/{}", name.display());
            if root.join(&path).is_dir() {
                self.add_folder(root, &path)?;
            } else if path.ends_with(".rs") {
                self.add_file(&path, &fs::read_to_string(root.join(&path))?)?;
            }
        }
        Ok(())
    }

    pub fn add_file(&mut self, path: &str, text: &str) -> Result<()> {
        let file = syn::parse_file(text).with_context(|| path.to_owned())?;
        self.items.extend(file.items.into_iter().map(|item| (path.to_owned(), item)));
        Ok(())
    }

    /// The items of the files whose path starts with `prefix`, in the order of their paths.
    pub fn under(&self, prefix: &str) -> impl Iterator<Item = (&str, &Item)> {
        self.items
            .iter()
            .filter(move |(path, _)| path.starts_with(prefix))
            .map(|(path, item)| (path.as_str(), item))
    }
}
