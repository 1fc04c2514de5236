// The OpenTelemetry Collector, with only the components that the tests and the manual use.
// Its own telemetry is a log on stderr: it has no metrics, no traces and no resource detectors.
package main

import (
	"context"
	"os"

	"github.com/open-telemetry/opentelemetry-collector-contrib/exporter/fileexporter"
	"github.com/open-telemetry/opentelemetry-collector-contrib/extension/storage/filestorage"
	"github.com/open-telemetry/opentelemetry-collector-contrib/receiver/filelogreceiver"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/confmap/provider/fileprovider"
	"go.opentelemetry.io/collector/exporter/otlphttpexporter"
	"go.opentelemetry.io/collector/otelcol"
	"go.opentelemetry.io/collector/processor/batchprocessor"
	"go.opentelemetry.io/collector/receiver/otlpreceiver"
	"go.opentelemetry.io/collector/service/telemetry"
	"go.uber.org/zap"
)

func main() {
	command := otelcol.NewCommand(otelcol.CollectorSettings{
		BuildInfo: component.BuildInfo{Command: "collector"},
		Factories: factories,
		ConfigProviderSettings: otelcol.ConfigProviderSettings{
			ResolverSettings: confmap.ResolverSettings{
				ProviderFactories: []confmap.ProviderFactory{fileprovider.NewFactory()},
				DefaultScheme:     "file",
			},
		},
	})
	if command.Execute() != nil {
		os.Exit(1)
	}
}

func factories() (otelcol.Factories, error) {
	return otelcol.Factories{
		Receivers:  byType(otlpreceiver.NewFactory(), filelogreceiver.NewFactory()),
		Processors: byType(batchprocessor.NewFactory()),
		Exporters:  byType(fileexporter.NewFactory(), otlphttpexporter.NewFactory()),
		Extensions: byType(filestorage.NewFactory()),
		Telemetry:  telemetry.NewFactory(noSettings, telemetry.WithCreateLogger(logToStderr)),
	}, nil
}

func byType[T component.Factory](all ...T) map[component.Type]T {
	found, err := otelcol.MakeFactoryMap(all...)
	if err != nil {
		panic(err)
	}
	return found
}

func noSettings() component.Config {
	return &struct{}{}
}

func logToStderr(context.Context, telemetry.LoggerSettings, component.Config) (*zap.Logger, component.ShutdownFunc, error) {
	logger, err := zap.NewProduction()
	return logger, nil, err
}
