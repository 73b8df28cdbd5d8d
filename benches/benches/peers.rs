//! Each generated parser beside its peers, whole and in 64 KiB chunks.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn peers(criterion: &mut Criterion) {
    for contest in descent_benches::contests::all() {
        for (sample, input) in contest.inputs() {
            (contest.check)(&input);
            let mut group = criterion.benchmark_group(format!("{}/{}", contest.format, sample.name));
            group.throughput(Throughput::Bytes(input.text.len() as u64)).sample_size(20);
            for (name, run) in contest.runs() {
                group.bench_function(name, |bencher| bencher.iter(|| run(&input)));
            }
        }
    }
}

criterion_group!(benches, peers);
criterion_main!(benches);
