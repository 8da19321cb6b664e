//! Patching a tree again, or reverting it, loses nothing that its lab has done.

use crate::common::{ROOT, Sandbox};
use crate::hm_tree::{contents, with_tree};

const TRANSFORM: &str = "tree/source/Lib/TLibCommon/TComTrQuant.cpp";

/// As the third release left it, but for its library.
fn patch_as_released(sandbox: &Sandbox) {
    let script =
        format!("cp -R '{ROOT}/tests/stored/release-4/tree' tree/mrdct; patch -p1 -d tree <tree/mrdct/applied.patch");
    sandbox.shell(&format!("{script}; echo older >tree/mrdct/libmrdct.a")).ok();
}

#[test]
#[ignore = "needs HM"]
fn an_edit_of_the_shim_stays_or_stops_the_patch() {
    let sandbox = with_tree();
    let pristine = contents(&sandbox);
    sandbox.run("mrdct hm patch tree").ok();
    let patched = contents(&sandbox);
    sandbox.shell("echo '// ours' >>tree/mrdct/mrdct_hm.cpp").ok();
    let edited = contents(&sandbox);
    sandbox.run("mrdct hm patch tree").ok().says("mrdct_hm.cpp stays as you have edited it");
    assert!(contents(&sandbox) == edited);
    sandbox.run("mrdct hm patch tree --revert").ok().says("stays");
    sandbox.run("mrdct hm patch tree").ok();
    assert!(contents(&sandbox) == edited);

    for (command, expected) in [("mrdct hm patch tree", &patched), ("mrdct hm patch tree --revert", &pristine)] {
        sandbox.shell("rm -r tree; cp -R cache/hm/source/. tree").ok();
        patch_as_released(&sandbox);
        sandbox.run(command).ok();
        assert!(contents(&sandbox) == *expected, "{command}");
    }
    patch_as_released(&sandbox);
    sandbox.shell("echo '// ours' >>tree/mrdct/mrdct_hm.cpp").ok();
    let edited = contents(&sandbox);
    sandbox.run("mrdct hm patch tree").fails(1, "mrdct_hm.cpp: it has an edit of yours");
    assert!(contents(&sandbox) == edited);
}

#[test]
#[ignore = "needs HM"]
fn a_tree_with_the_record_of_a_later_release_is_left_alone() {
    let sandbox = with_tree();
    sandbox.run("mrdct hm patch tree").ok();
    sandbox.write("tree/mrdct/written.txt", "mrdct-tree 2\n");
    let before = contents(&sandbox);
    for command in ["mrdct hm patch tree", "mrdct hm patch tree --revert"] {
        sandbox.run(command).fails(1, "A newer mrdct may have written it");
        assert!(contents(&sandbox) == before, "{command}");
    }
}

#[test]
#[ignore = "needs HM"]
fn a_line_of_the_patch_that_the_lab_has_moved_or_edited_stays() {
    let sandbox = with_tree();
    patch_as_released(&sandbox);
    let edits =
        r"s/if (mrdct_hm::forward/if (iWidth > 4 \&\& mrdct_hm::forward/; s/^  if (mrdct_hm::inverse/  calls++;\n&/";
    sandbox.shell(&format!("sed -i '{edits}' {TRANSFORM}")).ok();
    sandbox.run("mrdct hm patch tree").ok();
    let source = sandbox.read(TRANSFORM);
    assert!(source.matches("mrdct_hm::forward").count() == 1 && source.contains("iWidth > 4 && mrdct_hm::forward"));
    let moved = source.lines().skip_while(|line| !line.contains("calls++")).nth(1).unwrap();
    assert!(moved.contains("mrdct_hm::inverse") && moved.contains("iHeight"), "{moved}");
    sandbox.run("mrdct hm patch tree --revert").fails(1, "is an edit of yours that needs the shim");
    assert_eq!(sandbox.read(TRANSFORM), source);
}

#[test]
#[ignore = "needs HM"]
fn the_additions_that_a_lab_made_to_its_makefile_by_hand_come_out() {
    let sandbox = with_tree();
    sandbox
        .shell(&format!(
            "rm tree/CMakeLists.txt; mkdir -p tree/build; cp -R '{ROOT}/tests/cases/makefiles' tree/build/linux"
        ))
        .ok();
    let base = "tree/build/linux/common/makefile.base";
    let pristine = sandbox.read(base).replace('\n', "\r\n");
    let link = "others.a /old/hm/mrdct/mrdct_hm.cpp /old/hm/mrdct/libmrdct.a -lpthread -ldl -lm\r";
    let by_hand = pristine
        .replace("-Werror", "-Werror -I/old/hm/mrdct -std=c++11 -Wno-error")
        .replace("-g $(OBJECTS) others.a\r", &format!("-g $(OBJECTS) {link}"));
    sandbox.write(base, &by_hand);
    sandbox.run("mrdct hm patch tree").ok().says("Build as usual");
    assert!(
        !sandbox.read(base).contains("/old/hm")
            && sandbox.read(base).matches("others.a $(MRDCT_LINK)\r\n").count() == 4
    );
    sandbox.run("mrdct hm patch tree --revert").ok();
    assert_eq!(sandbox.read(base), pristine);

    sandbox.write(base, pristine.replace("-Werror", "-Werror -I../../../../mrdct"));
    sandbox.run("mrdct hm patch tree").ok().says("Add these to it yourself");
    sandbox.run("mrdct hm patch tree --revert").fails(1, "take that out first");
}

#[test]
fn the_shim_stops_at_a_block_that_is_not_square() {
    let sandbox = crate::abi::installed();
    sandbox.write(
        "main.cpp",
        r#"#include "mrdct_hm.h"
           int main(int count, char**) {
             int16_t residual[64] = {}; int32_t coeff[64];
             mrdct_hm::settings.transform = "mrdct";
             return !(mrdct_hm::start(2, false) && mrdct_hm::forward(8, false, residual, 8, coeff, 8, 15, 8 / count));
           }"#,
    );
    sandbox
        .run(&format!("c++ -I '{ROOT}/cpp_shim' main.cpp '{ROOT}/cpp_shim/mrdct_hm.cpp' {}", crate::abi::STATIC))
        .ok();
    sandbox.shell("./a.out").ok();
    sandbox.shell("./a.out half").fails(1, "a block of 8x4");
}
