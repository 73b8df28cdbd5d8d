//! Inputs of growing size. The throughput of each shape should stay level.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

fn scaling(criterion: &mut Criterion) {
    for shape in descent_benches::shapes::all() {
        let mut group = criterion.benchmark_group(&shape.name);
        group
            .sample_size(10)
            .sampling_mode(SamplingMode::Flat)
            .warm_up_time(Duration::from_millis(200))
            .measurement_time(Duration::from_secs(1));
        for &size in shape.sizes {
            group.throughput(Throughput::Elements(size as u64));
            let input = std::cell::LazyCell::new(|| (shape.make)(size));
            group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
                let input: &str = &input;
                bencher.iter(|| (shape.run)(input));
            });
        }
    }
}

criterion_group!(benches, scaling);
criterion_main!(benches);
