//! "Repeats".

use std::collections::HashMap;

use crate::first::binary::Binary;

/// Each block's family, in raster order. Each `component` has models of its own.
pub(crate) fn read_map(side: &mut Binary, component: usize, (w, h): (usize, usize)) -> Vec<usize> {
    let bits = usize::BITS - side.number("families", &[component]).leading_zeros();
    let (mut map, mut memories, mut newest) = (Vec::new(), HashMap::new(), 0);
    for index in 0..w * h {
        let back = |d: usize| index.checked_sub(d).map_or(0, |at| map[at]);
        let (above, left) = (back(w), if index % w == 0 { 0 } else { back(1) });
        let keys = [(0, left, above), (1, left, 0), (2, above, 0)];
        let held =
            keys.map(|key| memories.get(&key).copied().or((key.0 > 0).then_some((key.1, 0))));
        let families = held.map(|follower| follower.map(|(family, _)| family));
        let answers =
            [(left, w + 1), (above, w + 1), (above, w.max(2) - 1), (left, 2), (above, 2 * w)]
                .map(|(family, d)| usize::from(family == back(d)));
        let offered = (0..3).find_map(|memory| {
            let (family, streak) =
                held[memory].filter(|it| !families[..memory].contains(&Some(it.0)))?;
            let is_left = family != above && family == left;
            let facts =
                [family == 0, family == above, is_left, streak == 3, families == [Some(family); 3]];
            let model = [&[component, memory][..], &facts.map(usize::from), &answers].concat();
            side.decision("follower", &model).then_some(family)
        });
        let is_near = |family: usize| usize::from(family == 0 || family + 1 >= newest);
        let near = [component, is_near(left), is_near(above)];
        let family = offered
            .or_else(|| (!families.contains(&Some(0)) && side.decision("none", &near)).then_some(0))
            .or_else(|| side.decision("new family", &near).then_some(newest + 1))
            .unwrap_or_else(|| side.symbol(bits, "family", &[component]));
        for (key, old) in keys.into_iter().zip(held) {
            let follower = match old {
                Some((old, streak)) if old == family => (old, 3.min(streak + 1)),
                Some((old, streak)) if streak > 0 => (old, streak - 1),
                _ => (family, 0),
            };
            memories.insert(key, follower);
        }
        newest = newest.max(family);
        map.push(family);
    }
    map
}
